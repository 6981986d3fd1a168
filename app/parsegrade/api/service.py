"""What the routes share."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import aclosing, asynccontextmanager, suppress
from typing import Annotated, Concatenate, ParamSpec, TypeVar

from fastapi import Depends, Request
from sqlalchemy import Connection, Engine

from parsegrade.api.options import AssessOptions
from parsegrade.api.readers import Readers
from parsegrade.api.transactions import Transactions
from parsegrade.api.uploads import Upload
from parsegrade.api.waiting import WaitingRoom
from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
from parsegrade.settings import Settings, loaded_name
from parsegrade.store import jobs
from parsegrade.store.counters import Tally
from parsegrade.store.jobs import Job, NewJob
from parsegrade.store.results import read_results
from parsegrade_workers.queue import Queue

log = logging.getLogger(__name__)

P = ParamSpec("P")
T = TypeVar("T")

_METRICS_SECONDS = 5


class Service:
    """The database, the queue and the bundles' manifests (by name, the default first)."""

    def __init__(self, settings: Settings, engine: Engine, queue: Queue) -> None:
        self.settings = settings
        self.engine = engine
        self.queue = queue
        self.keys = [key.get_secret_value() for key in settings.api_keys]
        self.manifests = {name: each.manifest for name, each in settings.read_bundles().items()}
        self.tally = Tally()
        self.waiting_room = WaitingRoom(lambda ids: self.query(jobs.still_unfinished, ids))
        self._transactions = Transactions(engine)
        self._readers = Readers(settings)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        event_loop = asyncio.get_running_loop()

        def announce(job_id: str) -> None:
            with suppress(RuntimeError):  # the workers finish their batches after the loop closes
                event_loop.call_soon_threadsafe(self.waiting_room.announce, job_id)

        self.queue.listen(announce)
        async with asyncio.TaskGroup() as group:
            loops = (self.waiting_room.watch, self._count)
            tasks = [group.create_task(_restarting(loop)) for loop in loops]
            yield
            for task in tasks:
                task.cancel()
        await self.store_tally()
        self._readers.close()

    async def query(
        self, read: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Call `read` with a connection, off the event loop."""
        return await self._transactions.run(lambda c: read(c, *args, **kwargs), writes=False)

    async def change(
        self, write: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Call `write` in a transaction, off the event loop."""
        return await self._transactions.run(lambda c: write(c, *args, **kwargs), writes=True)

    async def submit(
        self, upload: Upload, options: AssessOptions, idempotency_key: str | None = None
    ) -> Job:
        """Read a body and store it as a job. Once this returns, the job cannot be lost."""
        options.check_names()
        model = loaded_name(options.model or next(iter(self.manifests)), self.manifests)
        if model is None:
            names = ", ".join(self.manifests)
            raise ParsegradeError(
                "unknown-model",
                f"model must be one of {names}, got {options.model!r}. "
                "The service loads those that PARSEGRADE_BUNDLES lists.",
            )
        reading = await self._readers.read(upload, options)
        label = storable(options.label) if options.label else None
        new = NewJob(reading.batches, model, options.grading, label, idempotency_key)
        limit = self.settings.max_queued_sentences
        job = await self.change(jobs.create_job, new, reading.digest, limit)
        if not job.finished:
            self.queue.wake(len(new.batches))
        log.info("job accepted", extra={"job_id": job.id, "sentences": job.total})
        return job

    async def wait(self, job: Job, seconds: float) -> Job:
        """The job when it finishes, or as it stands after `seconds`."""
        return (await self.wait_for_results(job, seconds, 0))[0]

    async def wait_for_results(
        self, job: Job, seconds: float, count: int
    ) -> tuple[Job, list[bytes]]:
        """As `wait`, and if the job has finished, its first `count` results from the same look."""
        if job.finished:
            return await self.query(_progress, job.id, count)
        if not seconds:
            return job, []
        async with aclosing(self.waiting_room.chances(job.id, seconds)) as chances:
            async for _ in chances:
                try:
                    job, results = await self.query(_progress, job.id, count)
                except ParsegradeError as error:
                    # The job was accepted, and an error would invite the client to send it again.
                    if error.code != "database-unavailable":
                        raise
                else:
                    if job.finished:
                        return job, results
        return job, []

    async def store_tally(self) -> None:
        """Add this process's counts to the deployment's, or keep them until that can be done."""
        tally, self.tally = self.tally, Tally()
        try:
            if tally:
                await self.change(tally.store)
        except ParsegradeError:
            self.tally.absorb(tally)

    async def _count(self) -> None:
        while True:
            await asyncio.sleep(_METRICS_SECONDS)
            await self.store_tally()


def _progress(connection: Connection, job_id: str, count: int) -> tuple[Job, list[bytes]]:
    job = jobs.read_job(connection, job_id)
    wanted = min(count, job.total) if job.finished else 0
    return job, read_results(connection, job, 0, wanted) if wanted else []


async def _restarting(loop: Callable[[], Awaitable[None]]) -> None:
    """An error in one would end them all, and each request would then wait its full time."""
    while True:
        try:
            await loop()
        except Exception:
            log.exception("background task failed")
            await asyncio.sleep(1)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


ServiceDep = Annotated[Service, Depends(_service)]
