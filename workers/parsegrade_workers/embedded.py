"""The default queue: worker processes that belong to `parsegrade serve`.

A byte on a worker's standard input wakes it, and the end of that input stops it. So no worker
outlives the server, however the server dies.
"""

import logging
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

from parsegrade.logs import configure_logging
from parsegrade.settings import read_settings

log = logging.getLogger("parsegrade_workers.embedded")

_STOP_SECONDS = 20


class EmbeddedWorkers:
    """Keeps `count` workers running. They take their settings from the environment."""

    def __init__(self, count: int) -> None:
        self._processes = [_start() for _ in range(count)]
        self._closed = threading.Event()
        self._supervisor = threading.Thread(target=self._replace_dead, daemon=True)
        self._supervisor.start()

    def wake(self, batches: int) -> None:
        # Any of them may be the idle one. One that is dead, or already woken, can be passed over.
        for process in self._processes:
            with suppress(OSError, ValueError):
                assert process.stdin
                process.stdin.write(b".")

    def is_up(self) -> bool:
        return True

    def close(self) -> None:
        """Let each worker finish its batch."""
        self._closed.set()
        self._supervisor.join()
        for process in self._processes:
            assert process.stdin
            process.stdin.close()
        for process in self._processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_STOP_SECONDS)
            process.kill()

    def _replace_dead(self) -> None:
        while not self._closed.wait(1):
            for place, process in enumerate(self._processes):
                if process.poll() is not None:
                    log.warning(
                        "worker died", extra={"worker": process.pid, "status": process.returncode}
                    )
                    self._processes[place] = _start()


def _start() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", "parsegrade_workers.embedded"]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0)
    assert process.stdin
    os.set_blocking(process.stdin.fileno(), False)
    return process


def _work() -> None:
    woken, stopped = threading.Event(), threading.Event()

    def listen() -> None:
        while os.read(sys.stdin.fileno(), 4096):
            woken.set()
        stopped.set()
        woken.set()

    # A terminal or a supervisor signals the whole group; the server then stops its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=listen, daemon=True).start()

    from parsegrade_workers.worker import Worker  # the server itself has no use for the networks

    settings = read_settings()
    configure_logging(settings)
    try:
        worker = Worker(settings, remind=lambda _waiting: woken.set())
    except Exception:
        log.exception("worker cannot start")
        sys.exit(1)
    while not stopped.is_set():
        if not worker.grade_next():
            woken.wait()
            woken.clear()
    worker.close()


if __name__ == "__main__":
    _work()
