"""Waiting for jobs to finish."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, field

from parsegrade.errors import ParsegradeError

_SHORTEST_PAUSE = 0.002
_LONGEST_PAUSE = 0.1


@dataclass(eq=False)
class _Waiter:
    job_id: str
    since: float = field(default_factory=time.monotonic)
    released: asyncio.Event = field(default_factory=asyncio.Event)


class WaitingRoom:
    """Polls the database for all waiting requests at once.

    The pause is a small share of how long the newest has waited, so a quick job is noticed quickly
    and a long one costs little. Unlike a notification, a poll cannot be lost.
    """

    def __init__(self, still_unfinished: Callable[[set[str]], Awaitable[set[str]]]) -> None:
        self._still_unfinished = still_unfinished
        self._waiters: set[_Waiter] = set()
        self._arrival = asyncio.Event()
        self._closed = False

    async def wait(self, job_id: str, seconds: float) -> None:
        """Return when the job is finished or deleted, the time is up, or the room is closed."""
        if self._closed:
            return
        waiter = _Waiter(job_id)
        self._waiters.add(waiter)
        self._arrival.set()
        try:
            await _until(waiter.released, seconds)
        finally:
            self._waiters.remove(waiter)

    def close(self) -> None:
        self._closed = True
        for waiter in self._waiters:
            waiter.released.set()

    async def watch(self) -> None:
        while True:
            await _until(self._arrival, self._pause())
            self._arrival.clear()
            await asyncio.sleep(_SHORTEST_PAUSE)
            if waiters := [each for each in self._waiters if not each.released.is_set()]:
                with suppress(ParsegradeError):  # the database is down; it may be back in time
                    await self._release_finished(waiters)

    async def _release_finished(self, waiters: list[_Waiter]) -> None:
        unfinished = await self._still_unfinished({waiter.job_id for waiter in waiters})
        for waiter in waiters:
            if waiter.job_id not in unfinished:
                waiter.released.set()

    def _pause(self) -> float | None:
        if not self._waiters:
            return None
        waited = time.monotonic() - max(waiter.since for waiter in self._waiters)
        return min(waited / 20, _LONGEST_PAUSE)


async def _until(event: asyncio.Event, seconds: float | None) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
