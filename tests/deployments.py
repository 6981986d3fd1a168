"""The service as real processes, in either deployment.

with deploy("embedded", tmp_path, api_keys="k") as service:  # any setting, in lower case
    service.client.post("/assess", content=...)  # httpx, with the first key; or service.url
"""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress

import httpx
import pytest

from tests.servers import PrivateRedis, eventually, family, postgres_database, signal_all

KINDS = [
    pytest.param(kind, marks=pytest.mark.xdist_group(kind)) for kind in ("embedded", "production")
]
"""For `params`: under xdist, the tests that share a deployment go to one process."""

START_SECONDS = 400
"""A start takes a few seconds; this allows for a machine that is very busy."""

PARSEGRADE = [sys.executable, "-m", "parsegrade"]


def environment(**settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("PARSEGRADE_")}
    return inherited | {f"PARSEGRADE_{name.upper()}": str(v) for name, v in settings.items()}


class Deployment:
    """`api` and `workers` are the processes that were started, and all write to one log."""

    def __init__(self, folder, env, redis=None):
        self.env = env
        self.redis = redis
        self.folder = folder
        self.api = None
        self.workers = []
        key = env.get("PARSEGRADE_API_KEYS", "").partition(",")[0]
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self.client = httpx.Client(headers=headers, timeout=90, trust_env=False)
        self._log = folder / "service.log"
        self._started = []

    @property
    def url(self):
        return str(self.client.base_url).rstrip("/")

    @property
    def database_url(self):
        default = f"sqlite:///{self.env.get('PARSEGRADE_DATA_DIR')}/parsegrade.sqlite"
        return self.env.get("PARSEGRADE_DATABASE_URL", default)

    def start(self, *arguments):
        with self._log.open("ab") as log:
            process = subprocess.Popen(
                [*PARSEGRADE, *arguments],
                env=self.env,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        self._started.append(process)
        return process

    def start_worker(self):
        self.workers.append(self.start("worker"))

    def start_api(self, arguments=("serve", "--port", "0")):
        self.api = self.start(*arguments)

        def address():
            assert self.api.poll() is None, self.log_text()
            own = (line["message"] for line in self.log() if line["pid"] == self.api.pid)
            return re.search(r"serving on (\S+)", " ".join(own))

        self.client.base_url = eventually(address, START_SECONDS)[1]
        eventually(lambda: self._answers("/health/live"), START_SECONDS)

    def wait_until_ready(self):
        try:
            eventually(lambda: self._answers("/health/ready"), START_SECONDS)
        except AssertionError:
            raise AssertionError(f"never ready:\n{self.log_text()}") from None

    def log_text(self):
        return self._log.read_text()

    def log(self):
        lines = self.log_text().split("\n")[:-1]
        return [json.loads(line) for line in lines if line.startswith("{")]

    def processes(self):
        return [member for process in self._started for member in family(process)]

    def close(self):
        self.client.close()
        signal_all(self.processes(), signal.SIGKILL)
        for process in self._started:
            process.wait()

    def _answers(self, path):
        with suppress(httpx.TransportError):
            return self.client.get(path).is_success
        return False


@contextmanager
def deploy(kind, folder, *, celery_workers=1, env=None, **settings):
    """A ready service. "production" has a Redis of its own and, unless given one, a database."""
    settings = {"data_dir": folder / "data", "workers": 1} | settings
    with ExitStack() as stack:
        redis = None
        if kind == "production":
            redis = stack.enter_context(PrivateRedis())
            settings["redis_url"] = redis.url
            if "database_url" not in settings:
                settings["database_url"] = stack.enter_context(postgres_database())
        deployment = Deployment(folder, environment(**settings) | (env or {}), redis)
        stack.callback(deployment.close)
        for _ in range(celery_workers if redis else 0):
            deployment.start_worker()
        deployment.start_api()
        deployment.wait_until_ready()
        yield deployment
