"""The Docker files, without Docker: read as text, and their commands run as plain processes."""

import re
import subprocess
import sys
from contextlib import closing
from itertools import chain
from pathlib import Path

import pytest
import yaml

from parsegrade.settings import Settings
from tests.api.bodies import BRACKETS, graded, metric
from tests.deployments import PARSEGRADE, START_SECONDS, Deployment, environment
from tests.servers import PrivateRedis, eventually, postgres_database

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="module")
def compose():
    text = (ROOT / "docker-compose.yml").read_text()
    return yaml.safe_load(re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", text))


def test_the_services_fit_together(compose):
    services = compose["services"]
    assert set(services) == {"api", "worker", "migrate", "postgres", "redis"}
    for name, service in services.items():
        assert "healthcheck" in service or name == "migrate"
        assert set(service.get("depends_on", ())) <= set(services) - {name}
        assert {v.partition(":")[0] for v in service.get("volumes", ())} <= set(compose["volumes"])
        assert service.get("ports") == (["127.0.0.1:8000:8000"] if name == "api" else None)
        for variable in service.get("environment", ()):
            if variable.startswith("PARSEGRADE_"):
                assert variable.removeprefix("PARSEGRADE_").lower() in Settings.model_fields
    postgres = services["postgres"]["environment"]
    url = "postgresql://{POSTGRES_USER}:{POSTGRES_PASSWORD}@postgres:5432/{POSTGRES_USER}"
    assert services["api"]["environment"]["PARSEGRADE_DATABASE_URL"] == url.format(**postgres)


def test_the_image_is_built_in_stages_from_files_that_exist_and_does_not_run_as_root():
    steps = [line.split() for line in (ROOT / "Dockerfile").read_text().splitlines() if line]
    assert [step[0] for step in steps].count("FROM") == 2
    assert [step[1] for step in steps if step[0] == "USER"] == ["10001"]
    context = (ROOT / ".dockerignore").read_text().split()
    copies = [step[1:-1] for step in steps if step[0] == "COPY" and "--from" not in step[1]]
    for source in chain(*copies):
        assert (ROOT / source).exists()
        assert f"!{source}" in context


def test_the_commands_and_settings_make_a_working_stack(compose, tmp_path):
    api, worker, migrate = (compose["services"][name] for name in ("api", "worker", "migrate"))
    with (
        postgres_database() as database_url,
        PrivateRedis(*compose["services"]["redis"]["command"][1:]) as redis,
        closing(Deployment(tmp_path, {})) as stack,
    ):

        def enter(service):
            addresses = environment(database_url=database_url, redis_url=redis.url, port=0)
            stack.env = {k: v or "" for k, v in service["environment"].items()} | addresses
            assert service["command"][0] == "parsegrade"
            return [part.replace("0.0.0.0", "127.0.0.1") for part in service["command"][1:]]

        def is_healthy(service):
            _, program, *arguments = service["healthcheck"]["test"]
            command = {"python": [sys.executable], "parsegrade": PARSEGRADE}[program]
            command = command + [a.replace("http://127.0.0.1:8000", stack.url) for a in arguments]
            return subprocess.run(command, env=stack.env | {"no_proxy": "*"}).returncode == 0

        assert stack.start(*enter(migrate)).wait() == 0
        stack.start_api(enter(api))
        assert not is_healthy(api)
        assert not is_healthy(worker)
        for _ in range(2):
            stack.start(*enter(worker))
        eventually(lambda: metric(stack, "workers") == 2, START_SECONDS)
        assert is_healthy(api)
        assert is_healthy(worker)
        assert graded(stack, BRACKETS)[0]["best"] == 0
