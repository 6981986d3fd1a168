"""The pool's real processes, around an assessor that only says which process it is in."""

import os
import signal
import time
from itertools import count, islice
from multiprocessing import active_children, parent_process

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.grading.parallel import AssessorPool
from parsegrade.syntax.sentences import Sentence


class Echo:
    def assess(self, batch, _options):
        time.sleep(0.01)
        order = batch[0].id
        if order == "raise":
            raise ParsegradeError("counts-unavailable", "they are down")
        if order == "die" and parent_process():
            os.kill(os.getpid(), signal.SIGKILL)
        return [(order, os.getpid())]


def batch(name, words=1):
    return [Sentence(id=name, text="word " * words)]


@pytest.fixture
def pool():
    """With a helper that has loaded and is idle."""
    with AssessorPool(Echo, jobs=2) as pool:
        list(pool.assess([batch("large", 5000)]))
        deadline = time.monotonic() + 300
        while list(pool.assess([batch("small"), []])) == [[("small", os.getpid())], []]:
            assert time.monotonic() < deadline
        yield pool


def test_an_input_that_is_short_or_slow_starts_no_process():
    before = active_children()
    with AssessorPool(Echo, jobs=4) as pool:
        list(pool.assess([batch("a", 3000), [], batch("b", 3000), [], batch("c", 3000)]))
        assert active_children() == before


def test_helpers_start_at_once_for_as_much_as_is_expected():
    before = len(active_children())
    with AssessorPool(Echo, jobs=3) as pool:
        for words, helpers in ((14_000, 0), (16_000, 1), (16_000, 1), (90_000, 2)):
            pool.expect(batch("a", words))
            assert len(active_children()) == before + helpers


def where(_assessment):
    return os.getpid()


def test_a_result_is_worked_on_where_it_was_made(pool):
    [[process]] = pool.map(where, [batch("a")])
    assert process != os.getpid()


def test_batches_keep_their_order_and_none_is_held_long(pool):
    taken, processes = count(), set()
    stream = pool.assess(batch(str(number), 5000) for number in taken)
    for number, [(name, process)] in enumerate(islice(stream, 60)):
        assert name == str(number)
        processes.add(process)
    assert len(processes) == 2
    assert next(taken) <= 60 + 8

    def pausing():
        yield from (batch("a"), batch("b"), [])
        pytest.fail("waited for input with results in hand")

    assert [len(each) for each in islice(pool.assess(pausing()), 3)] == [1, 1, 0]

    stream = pool.assess([batch("a"), batch("raise"), batch("b")])
    assert next(stream)[0][0] == "a"
    with pytest.raises(ParsegradeError, match="they are down"):
        next(stream)


def test_a_helper_that_dies_loses_nothing(pool, caplog):
    names = ["die", *"abcdefghijkl"]
    graded = list(pool.assess(batch(name, 5000) for name in names))
    assert graded == [[(name, os.getpid())] for name in names]
    assert caplog.text.count("a grading process died") == 1
