"""The production queue: Celery on Redis."""

import logging
import threading
from queue import SimpleQueue

from celery import Celery
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

log = logging.getLogger(__name__)

QUEUE = "parsegrade"
TASK = "parsegrade.grade_next"

_TIMEOUT_SECONDS = 2


def celery_app(redis_url: str) -> Celery:
    app = Celery("parsegrade", broker=redis_url, set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        # Leases in the database, not acknowledgements, bring back a dead worker's batch.
        task_acks_late=False,
        task_publish_retry=False,
        worker_prefetch_multiplier=2,
        worker_proc_alive_timeout=120,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_connection_timeout=_TIMEOUT_SECONDS,
        broker_transport_options={
            # Acknowledge in memory. One that fails in Redis never frees its prefetch slot, and a
            # worker with none left stops listening for good, without noticing the outage.
            "ack_emulation": False,
            "socket_timeout": _TIMEOUT_SECONDS,
            "socket_connect_timeout": _TIMEOUT_SECONDS,
            "socket_keepalive": True,
        },
    )
    if redis_url.startswith("rediss://"):
        app.conf.broker_use_ssl = {"ssl_cert_reqs": "required"}  # Kombu's default checks nothing
    return app


class Broker:
    """Sends wake-ups from a thread of its own, so that no request waits for Redis."""

    def __init__(self, redis_url: str) -> None:
        self._app = celery_app(redis_url)
        self._redis = Redis.from_url(
            redis_url,
            socket_timeout=_TIMEOUT_SECONDS,
            socket_connect_timeout=_TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), retries=0),
        )
        self._owed: SimpleQueue[int | None] = SimpleQueue()
        self._sender = threading.Thread(target=self._send, daemon=True)
        self._sender.start()

    def wake(self, batches: int) -> None:
        self._owed.put(batches)

    def top_up(self, waiting: int) -> None:
        """See that there is a wake-up for each of the batches that wait."""
        try:
            self.wake(waiting - self._redis.llen(QUEUE))
        except RedisError as error:
            log.warning("broker unavailable", extra={"cause": error})

    def is_up(self) -> bool:
        try:
            return bool(self._redis.ping())
        except RedisError:
            return False

    def close(self) -> None:
        self._owed.put(None)
        self._sender.join(_TIMEOUT_SECONDS)

    def _send(self) -> None:
        while (count := self._owed.get()) is not None:
            try:
                for _ in range(count):
                    self._app.send_task(TASK, ignore_result=True)
            except Exception as error:  # Kombu lets several libraries' errors through
                log.warning("broker unavailable", extra={"cause": error})
                # The sweepers will make up for all that are owed.
                while not self._owed.empty() and self._owed.get() is not None:
                    pass
