"""Counts that any worker has looked up, shared through Redis.

A batch needs tens of thousands of counts. At a Redis key each, two workers would keep the server,
which is also the broker, fully busy. So answers travel packed, in a stream: a worker appends those
that it had to look up, and before each batch reads what is new into a table of its own.
"""

import logging
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Any

import numpy as np
from redis import ConnectionPool, RedisError
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from parsegrade.counts.backend import CountBackend, Counts, Keys
from parsegrade.counts.recent import RecentCounts
from parsegrade.errors import ParsegradeError

KEY_PREFIX = "parsegrade:counts:1:"
"""Then the index's version. The number is the format of the stream's entries."""

_ANSWER = np.dtype([("key", "<u8"), ("count", "<f4")])
_CAPACITY = 1 << 22
_PACKET = 1 << 10
"""Answers in one entry of the stream."""
_PATIENCE_SECONDS = 0.25
_REST_SECONDS = 5.0

_log = logging.getLogger(__name__)


class CachedCounts:
    """A `CountBackend` with the answers of `backend`, whatever happens to Redis.

    The stream expires `ttl` seconds after its last entry. `observe` is told each look-up's hits and
    misses.
    """

    def __init__(
        self,
        backend: CountBackend,
        redis_url: str,
        *,
        ttl: float = 86_400,
        observe: Callable[[int, int], None] | None = None,
    ) -> None:
        self._backend = backend
        self._ttl = ttl
        self._observe = observe
        self._link = _Link(redis_url)
        self._lock = Lock()
        self._start_afresh()

    @property
    def version(self) -> str:
        return self._backend.version

    @property
    def total(self) -> int:
        return self._backend.total

    def lookup(self, keys: Keys) -> Counts:
        flat = keys.ravel()
        with self._lock:
            if self._version != self.version:
                self._start_afresh()
            self._catch_up(len(flat))
            found, counts = self._recent.find(flat)
            missing = np.flatnonzero(~found)
            if len(missing):
                distinct, inverse = np.unique(flat[missing], return_inverse=True)
                answers = self._backend.lookup(distinct)
                if self._version != self.version:  # Another index was loaded meanwhile.
                    return self._backend.lookup(keys)
                counts[missing] = answers[inverse]
                self._share(distinct, answers)
        if self._observe:
            self._observe(len(flat) - len(missing), len(missing))
        return counts.reshape(keys.shape)

    def close(self) -> None:
        with self._lock:
            self._link.close()

    def _start_afresh(self) -> None:
        self._version = self.version
        self._stream = KEY_PREFIX + self._version
        self._read_to = b"0"
        self._recent = RecentCounts(_CAPACITY)

    def _catch_up(self, wanted: int) -> None:
        """Read in proportion to the batch, so that a backlog never holds up one sentence."""
        packets = 16 + 16 * wanted // _PACKET
        entries = self._link.ask(
            "XRANGE", self._stream, b"(" + self._read_to, "+", "COUNT", packets
        )
        if entries:
            self._read_to = entries[-1][0]
            whole = (fields[1] for _, fields in entries if len(fields[1]) % _ANSWER.itemsize == 0)
            answers = np.frombuffer(b"".join(whole), _ANSWER)
            self._recent.add(answers["key"].copy(), answers["count"].copy())

    def _share(self, keys: Keys, counts: Counts) -> None:
        answers = np.empty(len(keys), _ANSWER)
        answers["key"], answers["count"] = keys, counts
        append = ("XADD", self._stream, "MAXLEN", _CAPACITY // _PACKET, "*", "answers")
        packets = (answers[at : at + _PACKET].tobytes() for at in range(0, len(keys), _PACKET))
        expire = ("PEXPIRE", self._stream, max(1, round(self._ttl * 1000)))
        # In a transaction, so that the stream is never left with no time to live.
        self._link.tell([("MULTI",), *((*append, packet) for packet in packets), expire, ("EXEC",)])


class _Link:
    """A connection that never raises: after a fault it rests, and then connects again."""

    def __init__(self, url: str) -> None:
        try:
            # The URL is the broker's too, and its timeouts are not meant for a cache.
            options = parse_url(url) | {  # type: ignore[no-untyped-call]
                "socket_timeout": _PATIENCE_SECONDS,
                "socket_connect_timeout": _PATIENCE_SECONDS,
                "retry": Retry(NoBackoff(), 0),
                "protocol": 2,
            }
            self._connection: Any = ConnectionPool(**options).make_connection()
        except (ValueError, TypeError):  # Its message could quote the password.
            raise ParsegradeError(
                "bad-redis-url", "the Redis URL must look like redis://host:6379/0"
            ) from None
        self._process = os.getpid()
        self._unread = 0
        self._rests_until = 0.0

    def ask(self, *command: object) -> Any:
        """The reply, or None."""
        self.tell([command])
        return self._last_reply()

    def tell(self, commands: list[tuple[object, ...]]) -> None:
        """Send without waiting. The replies are skipped by the next `ask`."""
        if self._process != os.getpid():  # The socket is the parent's.
            self._process = os.getpid()
            self._disconnect()
        if time.monotonic() >= self._rests_until:
            with self._resting_on_faults():
                self._connection.send_packed_command(self._connection.pack_commands(commands))
                self._unread += len(commands)

    def close(self) -> None:
        if self._process == os.getpid():
            self._last_reply()
        self._disconnect()

    def _last_reply(self) -> Any:
        with self._resting_on_faults():
            reply = None
            while self._unread:
                reply = self._connection.read_response(disable_decoding=True)
                self._unread -= 1
            return reply
        return None

    def _disconnect(self) -> None:
        self._unread = 0
        self._connection.disconnect()

    @contextmanager
    def _resting_on_faults(self) -> Iterator[None]:
        try:
            yield
        except (RedisError, OSError) as error:
            self._disconnect()
            self._rests_until = time.monotonic() + _REST_SECONDS
            _log.warning("the count cache is out of use for %g s: %s", _REST_SECONDS, error)
        except BaseException:  # A reply may be half read.
            self._disconnect()
            raise
