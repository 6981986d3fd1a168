"""Work spread over cores without reading far ahead of it."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from parsegrade.errors import ParsegradeError
from parsegrade.processes import ProcessPool

Task = TypeVar("Task")
Result = TypeVar("Result")


def in_threads(
    work: Callable[[Task], Result], tasks: Iterable[Task], jobs: int
) -> Iterator[Result]:
    """`map`, for work that numpy does."""
    yield from _in_order(ThreadPoolExecutor(jobs), work, tasks, jobs)


def in_processes(
    work: Callable[[Task], Result], tasks: Iterable[Task], jobs: int
) -> Generator[Result, None, None]:
    """`map`, for work that Python does."""
    if jobs == 1:
        yield from map(work, tasks)
        return
    try:
        yield from _in_order(ProcessPool(jobs), work, tasks, jobs)
    except BrokenProcessPool as error:
        raise ParsegradeError(
            "counting-failed", "a counting process died; if memory is short, try fewer --jobs"
        ) from error


def _in_order(
    pool: Executor, work: Callable[[Task], Result], tasks: Iterable[Task], ahead: int
) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()
    with pool:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) > ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
