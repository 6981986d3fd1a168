"""What `serve`, `worker` and `migrate` refuse to start with."""

import socket
import sqlite3
import subprocess
from contextlib import closing

import pytest

from parsegrade.api.server import listen
from parsegrade.errors import ParsegradeError
from parsegrade.grading.manifest import Manifest
from parsegrade.settings import Settings
from tests.deployments import PARSEGRADE, environment
from tests.servers import free_port


def refusal(folder, command, **settings):
    env = environment(data_dir=folder, port=0, **settings)
    run = subprocess.run(
        [*PARSEGRADE, command], env=env, capture_output=True, text=True, timeout=120
    )
    assert run.returncode == 1
    assert "Traceback" not in run.stderr
    return run.stderr


def test_a_newer_schema(tmp_path):
    with closing(sqlite3.connect(tmp_path / "parsegrade.sqlite")) as database, database:
        database.execute("CREATE TABLE alembic_version AS SELECT '9999' AS version_num")
    assert "Upgrade Parsegrade" in refusal(tmp_path, "serve")


def test_a_damaged_bundle(tmp_path):
    part = tmp_path / "bundle" / "anomaly" / "grammar.json"
    part.parent.mkdir(parents=True)
    part.write_text("{}")
    Manifest(name="mine", language="sv", scheme=None, kinds=[], signals=[]).seal(part.parents[1])
    part.write_text("{ }")
    assert "grammar.json" in refusal(tmp_path, "serve", bundles=part.parents[1])


def test_counts_that_are_not_there(tmp_path):
    assert "missing.counts" in refusal(tmp_path, "serve", counts=tmp_path / "missing.counts")


def test_a_worker_with_no_broker(tmp_path):
    assert "PARSEGRADE_REDIS_URL" in refusal(tmp_path, "worker")


def test_migrating_a_database_that_is_down(tmp_path):
    url = f"postgresql://me:hunter2@127.0.0.1:{free_port()}/x"
    message = refusal(tmp_path, "migrate", database_url=url)
    assert "Cannot migrate" in message
    assert "hunter2" not in message


@pytest.mark.parametrize("host", ["0.0.0.0", ""])
def test_an_open_address_without_keys(host):
    with pytest.raises(ParsegradeError, match="PARSEGRADE_API_KEYS"):
        listen(host, 0, Settings(api_keys=[], allow_unauthenticated=False))


def test_a_port_that_is_taken():
    taken = socket.create_server(("127.0.0.1", 0))
    with taken, pytest.raises(ParsegradeError, match="--port"):
        listen(*taken.getsockname(), Settings())
