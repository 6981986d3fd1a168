from itertools import count, islice, repeat
from threading import Event

import pytest

from parsegrade.cli.batches import BATCH, LOOK_AHEAD, batches, is_full, windows, with_pauses
from parsegrade.errors import ParsegradeError
from parsegrade.formats.objects import as_sentences
from tests.trees import dependency

PLAIN, OLD = as_sentences(
    [dependency("She/PRON/2/nsubj runs/VERB/0/root"), dependency("Read/VERB/0/root it/PRON/1/dobj")]
)


def test_an_endless_input_is_read_one_window_ahead():
    taken = count()
    first = next(windows(PLAIN for _ in taken))
    assert len(first) == next(taken) == LOOK_AHEAD // 2


def test_a_pause_shows_even_right_after_a_full_window():
    arrivals = [PLAIN] * (LOOK_AHEAD // 2) + [None, PLAIN]
    assert [is_full(window) for window in windows(arrivals)] == [True, False, False]


def test_the_first_batch_is_small_and_none_is_lost():
    sizes = [len(batch) for batch in batches([PLAIN] * (BATCH // 2 + 12), first=20)]
    assert sizes == [10, BATCH // 2, 2]


def test_what_came_before_a_fault_is_kept():
    def failing():
        yield from repeat(PLAIN, 3)
        raise ParsegradeError("bad-compression", "cut short")

    found = windows(with_pauses(failing()))
    assert len(next(found)) == 3
    with pytest.raises(ParsegradeError, match="cut short"):
        next(found)


def test_a_silent_pipe_holds_nothing_back():
    released = Event()

    def slow():
        yield PLAIN
        released.wait()
        yield OLD

    arrivals = filter(bool, windows(with_pauses(slow())))
    assert [len(window) for window in islice(arrivals, 1)] == [1]
    released.set()
    assert [len(window) for window in arrivals] == [1]
