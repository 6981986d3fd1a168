"""An endless input to batches that are ready to grade, in level memory."""

from collections.abc import Iterable, Iterator, Sequence
from queue import Empty, Queue
from threading import Thread

from parsegrade.errors import ParsegradeError
from parsegrade.syntax.sentences import Sentence

LOOK_AHEAD = 50_000
"""Words, over all candidates, that are read ahead, to show how long a file will take."""

FIRST_BATCH = 250
BATCH = 4_000
_PAUSE = 0.5


def with_pauses(sentences: Iterable[Sentence]) -> Iterator[Sentence | None]:
    """Gives None whenever a pipe falls silent, so that what has come need not wait for more."""
    queue: Queue[Sentence | Exception] = Queue(maxsize=500)

    def fill() -> None:
        try:
            for sentence in sentences:
                queue.put(sentence)
            queue.put(StopIteration())
        except Exception as error:
            queue.put(error)

    Thread(target=fill, daemon=True).start()
    while True:
        try:
            item = queue.get(timeout=_PAUSE)
        except Empty:
            yield None
            item = queue.get()
        if isinstance(item, StopIteration):
            return
        if isinstance(item, Exception):
            raise item
        yield item


def batches(window: Sequence[Sentence], first: int = BATCH) -> Iterator[Sequence[Sentence]]:
    """Of `first` words, and then of `BATCH`. A sentence's candidates share most of their work."""
    start, room = 0, first
    for end, sentence in enumerate(window, 1):
        room -= max(_sizes(sentence))
        if room <= 0 or end == len(window):
            yield window[start:end]
            start, room = end, BATCH


def is_full(window: Sequence[Sentence]) -> bool:
    """If not, the input has paused or ended."""
    return sum(sum(_sizes(sentence)) for sentence in window) >= LOOK_AHEAD


def windows(sentences: Iterable[Sentence | None]) -> Iterator[list[Sentence]]:
    """Stretches of one input, each ended by its size or by a pause."""
    window: list[Sentence] = []
    words = 0
    try:
        for sentence in sentences:
            if sentence is not None:
                window.append(sentence)
                words += sum(_sizes(sentence))
            if sentence is None or words >= LOOK_AHEAD:
                yield window
                window, words = [], 0
    except ParsegradeError:
        # What was read before the fault is still graded.
        yield window
        raise
    yield window


def _sizes(sentence: Sentence) -> list[int]:
    """In words; guessed from the length of the text where there is no tree."""
    sizes = [len(c.tree) if c.tree else 1 + len(c.parse) // 20 for c in sentence.candidates]
    return sizes or [1 + len(sentence.text or "") // 5]
