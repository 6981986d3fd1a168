"""A pool of processes that never outlive their use."""

import os
import signal
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from multiprocessing.connection import Connection
from threading import RLock, Thread

from tqdm import tqdm


class ProcessPool(ProcessPoolExecutor):
    """Its processes leave Ctrl-C to their parent, and end when it does, even if it is killed.

    Leaving the pool as a context stops the work in hand, which may have had hours to go.
    """

    def __init__(self, size: int, setup: Callable[[], object] | None = None) -> None:
        context = get_context("spawn")  # ONNX Runtime does not survive a fork.
        theirs, self._lifeline = context.Pipe(duplex=False)
        super().__init__(size, context, _begin, (theirs, setup))
        # Before Python 3.11.5, a large task that no process is left to read blocks the shutdown.
        self._call_queue.cancel_join_thread()  # type: ignore[attr-defined]

    def __exit__(self, *_: object) -> None:
        self._lifeline.close()
        self.shutdown()


def _begin(lifeline: Connection, setup: Callable[[], object] | None) -> None:
    def watch() -> None:
        with suppress(EOFError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()
    tqdm.set_lock(RLock())  # Its own is a semaphore, which a sudden end would leak.
    if setup:
        setup()
