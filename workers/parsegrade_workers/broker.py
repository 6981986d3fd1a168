"""The production queue: Celery on Redis."""

import logging
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from urllib.parse import quote

from celery import Celery
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from parsegrade.errors import ParsegradeError

log = logging.getLogger(__name__)

QUEUE = "parsegrade"
TASK = "parsegrade.grade_next"
CHANNEL = "parsegrade:graded"

_TIMEOUT_SECONDS = 2
_RETRY_SECONDS = 1

# Celery lets these override its code. They are meant for some other application.
_FOREIGN_VARIABLES = (
    "CELERY_BROKER_URL",
    "CELERY_BROKER_READ_URL",
    "CELERY_BROKER_WRITE_URL",
    "CELERY_CONFIG_MODULE",
    "CELERY_LOADER",
    "CELERY_RESULT_BACKEND",
    "DJANGO_SETTINGS_MODULE",
)
_TRANSPORT_OPTIONS = (
    "client_name",
    "health_check_interval",
    "socket_connect_timeout",
    "socket_keepalive",
    "socket_timeout",
)


def open_redis(url: str) -> Redis:
    """A client that connects only when used. A URL that could never work is refused now."""
    try:
        client = Redis.from_url(
            url,
            socket_timeout=_TIMEOUT_SECONDS,
            socket_connect_timeout=_TIMEOUT_SECONDS,
            socket_keepalive=True,
            retry=Retry(NoBackoff(), retries=0),
        )
        pool = client.connection_pool
        pool.connection_class(**pool.connection_kwargs)
    except (TypeError, ValueError, RedisError) as error:
        cause = str(error).rpartition("() got ")[2]
        raise ParsegradeError(
            "bad-setting", f"PARSEGRADE_REDIS_URL takes redis-py's options: {cause}"
        ) from None
    for name in ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile"):
        if (path := pool.connection_kwargs.get(name)) and not os.access(path, os.R_OK):
            raise ParsegradeError("bad-setting", f"PARSEGRADE_REDIS_URL: cannot read {name} {path}")
    return client


def celery_app(redis_url: str) -> Celery:
    """Kombu reads URLs in a way of its own, so it is given what redis-py made of this one."""
    for name in _FOREIGN_VARIABLES:
        os.environ.pop(name, None)
    options = open_redis(redis_url).connection_pool.connection_kwargs
    user, password = (quote(options.get(key) or "", safe="") for key in ("username", "password"))
    host = options.get("host", "localhost")
    address = f"{f'[{host}]' if ':' in host else host}:{options.get('port', 6379)}"
    scheme = redis_url.partition(":")[0].lower()
    broker = f"{scheme}://{user}:{password}@{address}/{options.get('db', 0)}"
    app = Celery("parsegrade", broker=broker, set_as_current=False)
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
        broker_channel_error_retry=True,  # as when Redis is read-only after a failover
        broker_connection_max_retries=None,
        broker_connection_timeout=_TIMEOUT_SECONDS,
        broker_transport_options={
            # Acknowledge in memory. One that fails in Redis never frees its prefetch slot, and a
            # worker with none left stops listening for good, without noticing the outage.
            "ack_emulation": False,
            **{name: options[name] for name in _TRANSPORT_OPTIONS if name in options},
        },
    )
    if scheme == "rediss":
        tls = {name: value for name, value in options.items() if name.startswith("ssl_")}
        app.conf.broker_use_ssl = {"ssl_cert_reqs": "required"} | tls  # Kombu's would check nothing
    return app


class Broker:
    """Sends wake-ups from a thread of its own, so that no request waits for Redis.

    Announcements come back on a channel. They only save time, so their faults are passed over.
    """

    def __init__(self, redis_url: str) -> None:
        self._app = celery_app(redis_url)
        self._redis = open_redis(redis_url)
        self._owed: SimpleQueue[int | None] = SimpleQueue()
        self._closed = threading.Event()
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

    def announce(self, job_id: str) -> None:
        with suppress(RedisError):
            self._redis.publish(CHANNEL, job_id)

    def listen(self, announce: Callable[[str], None]) -> None:
        threading.Thread(target=self._relay, args=[announce], daemon=True).start()

    def is_up(self) -> bool:
        try:
            self._redis.delete(f"{QUEUE}:probe")  # a replica would answer a ping
        except RedisError:
            return False
        return True

    def close(self) -> None:
        self._closed.set()
        self._owed.put(None)
        self._sender.join(_TIMEOUT_SECONDS)

    def _relay(self, announce: Callable[[str], None]) -> None:
        while not self._closed.is_set():
            with suppress(RedisError, OSError), self._redis.pubsub() as channel:
                channel.subscribe(CHANNEL)
                while not self._closed.is_set():
                    if message := channel.get_message(True, timeout=_TIMEOUT_SECONDS):
                        announce(os.fsdecode(message["data"]))
            self._closed.wait(_RETRY_SECONDS)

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
