"""A Celery worker: a pool of processes, each a `Worker`."""

import logging
import os
import time

from celery import signals

from parsegrade.settings import Settings
from parsegrade_workers.broker import TASK, Broker, celery_app
from parsegrade_workers.worker import Worker

log = logging.getLogger(__name__)


class _PoolProcess:
    """Loads after the fork: ONNX Runtime's sessions and open connections do not survive one."""

    def __init__(self, settings: Settings, redis_url: str) -> None:
        self._settings = settings
        self._redis_url = redis_url
        self._worker: Worker | None = None

    def start(self, **_signal: object) -> None:
        try:
            self._worker = Worker(self._settings, remind=Broker(self._redis_url).top_up)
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


def run_worker(settings: Settings, redis_url: str, concurrency: int) -> int:
    """Grade until SIGTERM, and then finish the batches in hand. Returns the exit status."""
    app = celery_app(redis_url)
    process = _PoolProcess(settings, redis_url)
    signals.worker_process_init.connect(process.start, weak=False)
    signals.worker_process_shutdown.connect(process.stop, weak=False)
    # Celery leaves logging alone only if this signal has a receiver.
    signals.setup_logging.connect(lambda **_signal: None, weak=False)

    def grade_next() -> None:
        process.grade_next()

    app.task(name=TASK)(grade_next)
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
