"""Waiting for jobs to finish."""

import asyncio
from collections.abc import AsyncGenerator, Awaitable, Callable
from contextlib import suppress

from parsegrade.errors import ParsegradeError

_POLL_SECONDS = 0.1


class WaitingRoom:
    """Tells each waiting request when to look at its job again.

    Workers announce every batch that they store. An announcement can be lost, so the room also
    polls the database, for all requests at once.
    """

    def __init__(self, still_unfinished: Callable[[set[str]], Awaitable[set[str]]]) -> None:
        self._still_unfinished = still_unfinished
        self._waiters: dict[asyncio.Event, str] = {}
        self._closed = False

    async def chances(self, job_id: str, seconds: float) -> AsyncGenerator[None, None]:
        """Yields whenever the job may have ended, and last when time is up or the room closes."""
        clock, news = asyncio.get_running_loop().time, asyncio.Event()
        deadline = clock() + seconds
        self._waiters[news] = job_id
        try:
            while not self._closed:
                try:
                    async with asyncio.timeout_at(deadline):
                        await news.wait()
                except TimeoutError:
                    break
                news.clear()
                yield
                if clock() >= deadline:
                    return
            yield
        finally:
            del self._waiters[news]

    def announce(self, job_id: str) -> None:
        for news, awaited in self._waiters.items():
            if awaited == job_id:
                news.set()

    def close(self) -> None:
        self._closed = True
        for news in self._waiters:
            news.set()

    async def watch(self) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            if job_ids := set(self._waiters.values()):
                with suppress(ParsegradeError):  # the database is down; it may be back in time
                    for job_id in job_ids - await self._still_unfinished(job_ids):
                        self.announce(job_id)
