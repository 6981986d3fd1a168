"""Reading bodies off the event loop.

Reading is Python, and a thread would hold the interpreter's lock against every other request.
So only a small body is read in a thread; a large one goes to another process.
"""

import asyncio
from concurrent.futures.process import BrokenProcessPool
from functools import partial

from parsegrade.api.options import AssessOptions
from parsegrade.api.uploads import Reading, Upload, read_upload
from parsegrade.errors import ParsegradeError
from parsegrade.logs import configure_logging
from parsegrade.processes import ProcessPool
from parsegrade.settings import Settings

_PROCESSES = 2
_SMALL_BYTES = 32 * 1024


class Readers:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._pool = _start_pool(settings)

    async def read(self, upload: Upload, options: AssessOptions) -> Reading:
        read = partial(read_upload, upload, options, self._settings)
        if len(upload.body) <= _SMALL_BYTES and (
            reading := await asyncio.to_thread(lambda: read() if _unpacks_small(upload) else None)
        ):
            return reading
        for _ in range(2):  # the first process may have died before this request came
            pool = self._pool
            try:
                return await asyncio.wrap_future(pool.submit(read))
            except BrokenProcessPool:
                if pool is self._pool:
                    self._pool = _start_pool(self._settings)
        raise ParsegradeError(
            "reader-unavailable",
            "The process that read the body died, perhaps for lack of memory. "
            "Try again, or send fewer sentences at a time.",
        )

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def _unpacks_small(upload: Upload) -> bool:
    try:
        upload.files(_SMALL_BYTES)
    except ParsegradeError:
        return False
    return True


def _start_pool(settings: Settings) -> ProcessPool:
    pool = ProcessPool(_PROCESSES, partial(configure_logging, settings))
    pool.submit(int)  # starts one process now, so that the first large body need not wait for it
    return pool
