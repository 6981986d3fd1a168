"""Using the database from the event loop."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from sqlalchemy import Connection, Engine

from parsegrade.api.problems import database_unavailable
from parsegrade.store.database import UNAVAILABLE, writing

log = logging.getLogger(__name__)

T = TypeVar("T")

_THREADS = 12
_PATIENCE_SECONDS = 3


class Transactions:
    """Runs transactions in threads, and gives up on a database that has stopped answering.

    A frozen server keeps its sockets open, so no network timeout notices it. The patience is for
    getting a working connection: a query that is merely long is left to finish.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._threads = ThreadPoolExecutor(_THREADS, "database")
        self._last_answer = 0.0

    async def run(self, work: Callable[[Connection], T], *, writes: bool) -> T:
        decided = threading.Lock()  # taken by whichever comes first: starting, or giving up

        def transact() -> T:
            with writing(self._engine) if writes else self._engine.connect() as connection:
                self._last_answer = time.monotonic()
                if not decided.acquire(blocking=False):
                    raise database_unavailable()
                return work(connection)

        outcome = asyncio.wrap_future(self._threads.submit(transact))
        try:
            while not (await asyncio.wait([outcome], timeout=_PATIENCE_SECONDS))[0]:
                silent = time.monotonic() - self._last_answer > _PATIENCE_SECONDS
                if silent and decided.acquire(blocking=False):
                    raise database_unavailable()
            return outcome.result()
        except UNAVAILABLE as error:
            log.warning("database unavailable", extra={"cause": error})
            raise database_unavailable(error) from error
        finally:
            outcome.cancel()
