"""The default queue: worker processes that belong to `parsegrade serve`.

A byte on a worker's standard input wakes it, and the end of that input stops it. So no worker
outlives the server, however the server dies. The worker announces jobs on its standard output.
"""

import io
import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from parsegrade.logs import configure_logging
from parsegrade.settings import read_settings

log = logging.getLogger("parsegrade_workers.embedded")

_STOP_SECONDS = 20


class EmbeddedWorkers:
    """Keeps `count` workers running. They take their settings from the environment."""

    def __init__(self, count: int) -> None:
        self._announce: Callable[[str], None] = lambda _job_id: None
        self._processes = [self._start() for _ in range(count)]
        self._closed = threading.Event()
        self._supervisor = threading.Thread(target=self._replace_dead, daemon=True)
        self._supervisor.start()

    def wake(self, batches: int) -> None:
        # Any of them may be the idle one. One that is dead, or already woken, can be passed over.
        for process in self._processes:
            with suppress(OSError, ValueError):
                assert process.stdin
                process.stdin.write(b".")

    def listen(self, announce: Callable[[str], None]) -> None:
        self._announce = announce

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
                    self._processes[place] = self._start()

    def _start(self) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-m", "parsegrade_workers.embedded"]
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, bufsize=0)
        assert process.stdin
        os.set_blocking(process.stdin.fileno(), False)
        threading.Thread(target=self._relay, args=[process.stdout], daemon=True).start()
        return process

    def _relay(self, output: io.RawIOBase) -> None:
        with io.BufferedReader(output) as lines:
            for line in lines:
                self._announce(line.decode(errors="replace").strip())


def _work() -> None:
    woken, stopped = threading.Event(), threading.Event()

    def listen() -> None:
        while os.read(sys.stdin.fileno(), 4096):
            woken.set()
        stopped.set()
        woken.set()

    def announce(job_id: str) -> None:
        with suppress(OSError):  # the server is dead, or so far behind that its poll must do
            os.write(announcements, f"{job_id}\n".encode())

    announcements = os.dup(sys.stdout.fileno())
    os.set_blocking(announcements, False)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # for whatever a library prints

    # A terminal or a supervisor signals the whole group; the server then stops its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=listen, daemon=True).start()

    from parsegrade_workers.worker import Worker  # the server itself has no use for the networks

    settings = read_settings()
    configure_logging(settings)
    try:
        worker = Worker(settings, remind=lambda _waiting: woken.set(), announce=announce)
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
