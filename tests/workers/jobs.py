"""A job that stops half way, so that a fault is sure to come in the middle of it."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
from sqlalchemy import select

from parsegrade.store.database import open_database
from parsegrade.store.tables import results
from tests.api.bodies import request_of
from tests.servers import eventually

_PATH = [str(Path(__file__).parent / "sabotage"), os.environ.get("PYTHONPATH")]
SABOTAGED = {
    "env": {"PYTHONPATH": os.pathsep.join(filter(None, _PATH))},
    "lease_seconds": 3,
    "batch_words": 30,
}
"""Arguments for `deploy`. A batch holds five of the tests' sentences."""


class HeldJob:
    """Forty sentences. At each of the positions `gates`, a worker waits until `let_go`."""

    def __init__(self, service, gates=(17,)):
        self.service = service
        self._gates = [service.folder / f"gate-{secrets.token_hex(4)}" for _ in gates]
        self.ids = [f"s{number}" for number in range(40)]
        for position, gate in zip(gates, self._gates, strict=True):
            self.ids[position] = f"gate:{gate}"
        self._body = request_of(self.ids)
        self._headers = {"Idempotency-Key": secrets.token_hex(8)}
        self.id = self.post(wait=0).json()["job"]["id"]
        self.holders = [self._holder(gate) for gate in self._gates]
        assert self.state()["status"] == "running"

    def post(self, wait):
        client = self.service.client
        return client.post("/assess", params={"wait": wait}, json=self._body, headers=self._headers)

    def state(self):
        with suppress(httpx.TransportError):
            return self.service.client.get(f"/jobs/{self.id}").json()
        return {}

    def let_go(self):
        for gate in self._gates:
            gate.touch()

    def assert_each_sentence_is_graded_once(self):
        self.let_go()
        eventually(lambda: self.state().get("status") == "done", seconds=60)
        graded = self.post(wait=0).json()["results"]
        assert [result["sentence_id"] for result in graded] == self.ids
        assert all(result["best"] == 0 for result in graded)
        assert sorted(self.stored_ids()) == sorted(result["id"] for result in graded)

    def stored_ids(self):
        engine = open_database(self.service.database_url)
        with engine.connect() as connection:
            stored = list(
                connection.scalars(select(results.c.id).where(results.c.job_id == self.id))
            )
        engine.dispose()
        return stored

    def logged(self, message, **fields):
        wanted = {"message": message, "job_id": self.id, **fields}.items()
        return [line for line in self.service.log() if wanted <= line.items()]

    @staticmethod
    def _holder(gate):
        reached = gate.with_suffix(".reached")
        return psutil.Process(int(eventually(lambda: reached.exists() and reached.read_text())))


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True
