import subprocess
import sys


def test_schemathesis_finds_no_server_error(service, tmp_path):
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json"]
    command += ["--header", "Authorization: Bearer first-key", "--checks", checks]
    command += ["--seed", "1", "--max-examples", "20", "--phases", "examples,coverage,fuzzing"]
    command += ["--suppress-health-check", "all", "--request-timeout", "90"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    assert not [
        line
        for line in service.log()
        if line.get("status", 0) >= 500 and line["path"] != "/health/ready"
    ]
