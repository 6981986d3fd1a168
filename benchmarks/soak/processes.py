"""The deployment's processes, and what can be done to each."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from tests.deployments import START_SECONDS, Deployment
from tests.servers import PrivatePostgres, PrivateRedis, eventually, family, signal_all

_STOP_SECONDS = 30


class Supervised:
    """A server or a worker, with a log of its own. It is started again whenever it has ended."""

    def __init__(self, folder: Path, env: dict[str, str], arguments: list[str]) -> None:
        folder.mkdir()
        self.deployment = Deployment(folder, env)
        self._arguments = arguments
        self._greeting = "serving on" if arguments[0] == "serve" else "worker started"
        self.process = self.deployment.start(*arguments)
        self.unexpected_exits = 0

    def wait_until_started(self, starts: int = 1) -> None:
        def has_started() -> bool:
            if self.process.poll() is not None:
                self.unexpected_exits += 1
                self.process = self.deployment.start(*self._arguments)
            return self._starts() >= starts

        eventually(has_started, START_SECONDS)

    def kill(self, seconds: float) -> None:
        with self._restarting(seconds):
            signal_all(family(self.process), signal.SIGKILL)

    def restart(self, seconds: float) -> None:
        """As a supervisor would."""
        with self._restarting(seconds):
            members, deadline = family(self.process), time.monotonic() + _STOP_SECONDS
            self.process.terminate()
            while self.process.poll() is None and time.monotonic() < deadline:
                time.sleep(0.1)
            signal_all(members, signal.SIGKILL)

    def kill_children(self, _seconds: float) -> None:
        starts = self._starts()
        self._wait_until_grading()
        signal_all(family(self.process)[1:], signal.SIGKILL)
        self.wait_until_started(starts + 1)

    def freeze(self, seconds: float, *, first: int = 0) -> None:
        members = family(self.process)[first:]
        self._wait_until_grading()
        signal_all(members, signal.SIGSTOP)
        time.sleep(seconds)
        signal_all(members, signal.SIGCONT)
        self.wait_until_started()

    def freeze_children(self, seconds: float) -> None:
        self.freeze(seconds, first=1)

    @contextmanager
    def _restarting(self, seconds: float) -> Iterator[None]:
        self.wait_until_started()
        self._wait_until_grading()
        yield
        self.process.wait()
        time.sleep(seconds)
        starts = self._starts()
        self.process = self.deployment.start(*self._arguments)
        self.wait_until_started(starts + 1)

    def _wait_until_grading(self) -> None:
        """Under a light load, most faults would otherwise strike a worker that is idle."""
        children = family(self.process)[1:] if self._arguments[0] == "worker" else []
        deadline = time.monotonic() + 1.5
        with suppress(psutil.NoSuchProcess):
            while children and time.monotonic() < deadline:
                if any(child.status() == psutil.STATUS_RUNNING for child in children):
                    time.sleep(0.02)  # past the claim
                    return
                time.sleep(0.01)

    def _starts(self) -> int:
        return self.deployment.log_text().count(self._greeting)


class Fault(NamedTuple):
    """`cause` takes the seconds that the fault is to last, and returns when it is over."""

    name: str
    target: object
    weight: float
    longest_seconds: float
    cause: Callable[[float], None]


def list_faults(
    postgres: PrivatePostgres,
    redis: PrivateRedis,
    servers: list[Supervised],
    workers: list[Supervised],
) -> list[Fault]:
    """Starting Python again is what takes time, so those faults weigh less."""
    faults = [
        Fault("Postgres crashes", postgres, 6, 2, _between(postgres.stop, postgres.start)),
        Fault("Postgres freezes", postgres, 6, 8, _between(postgres.pause, postgres.resume)),
        Fault(
            "Postgres is read-only",
            postgres,
            5,
            8,
            _between(postgres.refuse_writes, postgres.allow_writes),
        ),
        Fault("Redis is killed", redis, 8, 4, _between(redis.stop, redis.start)),
        Fault("Redis freezes", redis, 8, 6, _between(redis.pause, redis.resume)),
        Fault("Redis is flushed", redis, 4, 0, lambda _seconds: redis.client.flushall()),
    ]
    for each in servers:
        faults += [
            Fault("A server is killed", each, 3, 2, each.kill),
            Fault("A server is restarted", each, 1.5, 0, each.restart),
            Fault("A server freezes", each, 10, 15, each.freeze),
        ]
    for each in workers:
        faults += [
            Fault("A worker is killed", each, 2, 2, each.kill),
            Fault("A worker is restarted", each, 1.5, 0, each.restart),
            Fault("A worker freezes", each, 5, 15, each.freeze),
            Fault("A grading process is killed", each, 2.5, 0, each.kill_children),
            Fault("A grading process freezes", each, 6, 15, each.freeze_children),
        ]
    return faults


def _between(begin: Callable[[], None], end: Callable[[], None]) -> Callable[[float], None]:
    def cause(seconds: float) -> None:
        begin()
        time.sleep(seconds)
        end()

    return cause
