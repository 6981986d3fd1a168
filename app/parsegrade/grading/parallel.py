"""Grading a stream of batches on several cores, in order and in level memory."""

import logging
import multiprocessing
import os
import pickle
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from queue import SimpleQueue
from threading import Thread
from typing import Generic, Self, TypeVar

from parsegrade.cores import all_cores
from parsegrade.grading.assessor import Assessor
from parsegrade.grading.options import Options
from parsegrade.grading.results import Assessment
from parsegrade.memory import settle
from parsegrade.syntax.sentences import Sentence

log = logging.getLogger(__name__)

_WORDS_A_START = 5_000
"""Starting a process costs about as much as grading this many words."""
_BATCHES_A_HELPER = 2
"""One in hand and one to follow, so that it is not idle while this process grades."""


T = TypeVar("T")


@dataclass(frozen=True)
class _Order(Generic[T]):
    batch: Sequence[Sentence]
    options: Options | None
    then: Callable[[Assessment], T]

    def fill(self, assessor: Assessor) -> list[T]:
        return list(map(self.then, assessor.assess(self.batch, self.options)))


@dataclass(frozen=True)
class _Task(Generic[T]):
    """An order, and either its results or a helper's reply to come."""

    order: _Order[T]
    outcome: list[T] | Future[bytes]

    @property
    def is_done(self) -> bool:
        return isinstance(self.outcome, list) or self.outcome.done()


class AssessorPool:
    """Grades in this process and in helpers: `jobs` processes at most, by default one a core.

    Each process calls `load`, which must pickle. Helpers start when much is expected, or this
    process falls behind. They get no batch until they have loaded, so no input waits for one.
    """

    def __init__(self, load: Callable[[], Assessor], jobs: int | None = None) -> None:
        self.assessor = load()
        self._load = load
        self._starts_left = (jobs or all_cores()) - 1
        self._helpers: list[_Helper] = []
        self._words_here = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        while self._helpers:
            self._helpers.pop().stop()

    def expect(self, sentences: Iterable[Sentence]) -> None:
        """Start the helpers that these will keep busy."""
        self._start(sum(map(_words, sentences)) // (3 * _WORDS_A_START) - len(self._helpers))

    def assess(
        self, batches: Iterable[Sequence[Sentence]], options: Options | None = None
    ) -> Iterator[list[Assessment]]:
        return self.map(_whole, batches, options)

    def map(
        self,
        then: Callable[[Assessment], T],
        batches: Iterable[Sequence[Sentence]],
        options: Options | None = None,
    ) -> Iterator[list[T]]:
        """Each batch's assessments, put through `then` in whichever process made them.

        An empty batch marks a pause in the input: all before it are given before more is read.
        """
        pending: deque[_Task[T]] = deque()
        for batch in batches:
            pending.append(self._begin(_Order(batch, options, then)))
            most = 2 * _BATCHES_A_HELPER * (len(self._helpers) + 1) if batch else 0
            while pending and (pending[0].is_done or len(pending) > most):
                yield self._finish(pending.popleft())
        while pending:
            yield self._finish(pending.popleft())

    def _begin(self, order: _Order[T]) -> _Task[T]:
        if not order.batch:
            self._words_here = 0
            return _Task(order, [])
        self._drop_dead()
        ready = [helper for helper in self._helpers if helper.is_ready]
        helper = min(ready, key=lambda helper: helper.backlog, default=None)
        if helper and helper.backlog < _BATCHES_A_HELPER:
            with suppress(OSError, RecursionError):  # it has just died, or `meta` is too deep
                return _Task(order, helper.submit(order))
        self._words_here += sum(map(_words, order.batch))
        if self._words_here >= _WORDS_A_START:
            self._words_here = 0
            self._start(len(ready) + 1)
        return _Task(order, order.fill(self.assessor))

    def _finish(self, task: _Task[T]) -> list[T]:
        if isinstance(task.outcome, list):
            return task.outcome
        if task.outcome.exception():
            self._drop_dead()
        elif reply := task.outcome.result():
            results: list[T] = pickle.loads(reply)
            return results
        # If the fault is the batch's, it now shows as it would with no helpers.
        return task.order.fill(self.assessor)

    def _start(self, count: int) -> None:
        try:
            for _ in range(min(count, self._starts_left)):
                self._starts_left -= 1
                with _interrupts_held():
                    self._helpers.append(_Helper(self._load))
        except OSError as error:
            self._starts_left = 0
            log.warning("cannot start another grading process: %s", error.strerror)

    def _drop_dead(self) -> None:
        for helper in [helper for helper in self._helpers if helper.has_died]:
            self._helpers.remove(helper)
            helper.stop()
            self._starts_left = 0
            log.warning(
                "a grading process died, perhaps for lack of memory; the others take over its work"
            )


class _Helper:
    """A process that answers once when it has loaded, and then once for each batch.

    `ProcessPoolExecutor` would wait for ever for one that was killed in the middle of an answer.
    """

    def __init__(self, load: Callable[[], Assessor]) -> None:
        context = multiprocessing.get_context("spawn")  # ONNX Runtime does not survive a fork
        self._pipe, theirs = context.Pipe()
        with theirs:
            self._process = context.Process(target=_help, args=(load, theirs), daemon=True)
            self._process.start()
        self._receiver = ThreadPoolExecutor(1)
        self._loaded = self._receiver.submit(self._pipe.recv_bytes)
        self._replies = deque([self._loaded], maxlen=_BATCHES_A_HELPER)

    @property
    def is_ready(self) -> bool:
        return self._loaded.done()

    @property
    def has_died(self) -> bool:
        has_failed = any(reply.done() and reply.exception() for reply in self._replies)
        return has_failed or not self._process.is_alive()

    @property
    def backlog(self) -> int:
        return sum(not reply.done() for reply in self._replies)

    def submit(self, order: _Order[T]) -> Future[bytes]:
        """The pickled results; empty if grading raised an error."""
        self._pipe.send(order)
        self._replies.append(self._receiver.submit(self._pipe.recv_bytes))
        return self._replies[-1]

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._receiver.shutdown()
        self._pipe.close()


def _help(load: Callable[[], Assessor], pipe: Connection) -> None:
    tasks: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                tasks.put(pipe.recv_bytes())
        os._exit(0)  # The parent has gone, perhaps killed.

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=listen, daemon=True).start()
    assessor, reply = load(), b""
    settle()
    with suppress(OSError):
        while True:
            pipe.send_bytes(reply)
            try:
                reply = pickle.dumps(pickle.loads(tasks.get()).fill(assessor))
            except Exception:
                reply = b""


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C reaches every process. One started here never sees it, even while it imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # Starting it unblocks the signal.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _whole(assessment: Assessment) -> Assessment:
    return assessment


def _words(sentence: Sentence) -> int:
    parsed = sum(len(candidate.forms) for candidate in sentence.candidates)
    return parsed or len((sentence.text or "").split())
