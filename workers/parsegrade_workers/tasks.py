"""A Celery worker: a pool of processes, each a `Worker`.

Where the processes are spawned, as on macOS, they inherit only the environment. So all that they
need is set up by importing this module, and by `_PoolProcess.start`.
"""

import logging
import os
import time

from celery import shared_task, signals

from parsegrade.logs import configure_logging
from parsegrade.settings import read_settings
from parsegrade_workers.broker import TASK, Broker, celery_app
from parsegrade_workers.worker import Worker

log = logging.getLogger(__name__)


class _PoolProcess:
    """Loads in the child: ONNX Runtime's sessions and open connections do not survive a fork."""

    def __init__(self) -> None:
        self._worker: Worker | None = None

    def start(self, **_signal: object) -> None:
        try:
            settings = read_settings()
            configure_logging(settings)
            assert settings.redis_url
            broker = Broker(settings.redis_url.get_secret_value())
            self._worker = Worker(settings, remind=broker.top_up, announce=broker.announce)
        except Exception:
            # Celery would keep a process that cannot grade. It replaces one that exits.
            log.exception("worker cannot start")
            time.sleep(2)
            os._exit(1)

    def grade_next(self) -> None:
        assert self._worker
        self._worker.grade_next()

    def stop(self, **_signal: object) -> None:
        if self._worker:
            self._worker.close()


def _grade_next() -> None:
    _process.grade_next()


_process = _PoolProcess()
shared_task(name=TASK)(_grade_next)
signals.worker_process_init.connect(_process.start, weak=False)
signals.worker_process_shutdown.connect(_process.stop, weak=False)
# Celery leaves logging alone only if this signal has a receiver.
signals.setup_logging.connect(lambda **_signal: None, weak=False)


def run_worker(redis_url: str, concurrency: int) -> int:
    """Grade until SIGTERM, and then finish the batches in hand. Returns the exit status."""
    app = celery_app(redis_url)
    app.conf.imports = [__name__]
    app.set_current()
    app.set_default()
    worker = app.Worker(
        concurrency=concurrency,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return worker.exitcode or 0
