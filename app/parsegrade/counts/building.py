"""Counting running text, out of core: blocks are counted in memory, written, and merged."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain, count
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from parsegrade.counts.layout import CountBlock, Coverage
from parsegrade.counts.merging import gather_runs, write_sum
from parsegrade.counts.parallel import in_processes
from parsegrade.counts.patterns import LONGEST, STOPS, Slot, phrases_in
from parsegrade.counts.pruning import KEEP_ALL, Pruning
from parsegrade.counts.writing import scratch_beside, write_blocks
from parsegrade.errors import ParsegradeError
from parsegrade.syntax.words import fold, split_words

BLOCK_CHARACTERS = 12_000_000
_LINE_END = "\n"


def build_index(
    lines: Iterable[str], output: Path, pruning: Pruning = KEEP_ALL, jobs: int = 1
) -> None:
    """Count every phrase of `parsegrade.counts.patterns` in lines of text. None spans two lines."""
    with scratch_beside(output) as scratch:
        shown = tqdm(lines, "counting", unit=" lines", unit_scale=True, leave=False, disable=None)
        tasks = ((block, scratch / str(number)) for number, block in enumerate(in_blocks(shown)))
        with closing(in_processes(_count_block, tasks, jobs)) as paths:
            runs = gather_runs(paths, jobs)
        if not (total := sum(run.total for run in runs)):
            raise ParsegradeError("no-text", "the input has no words to count")
        write_sum(runs, Coverage(total), output, pruning, jobs)


def in_blocks(lines: Iterable[str]) -> Iterator[list[str]]:
    block, size = [], 0
    for line in lines:
        block.append(line)
        size += len(line) + 1
        if size >= BLOCK_CHARACTERS:
            yield block
            block, size = [], 0
    if block:
        yield block


def _count_block(task: tuple[list[str], Path]) -> Path:
    lines, path = task
    vocabulary, tokens = _tokenise(lines)
    text = Slot.of(vocabulary).at(tokens)
    is_word = tokens != 0
    goes_on = is_word & ~np.array([word in STOPS for word in vocabulary])[tokens]
    starts, found = np.flatnonzero(is_word), []
    for length in range(1, LONGEST + 1):
        found += [keys for _, keys in phrases_in([text.at(starts + n) for n in range(length)])]
        starts = starts[goes_on[starts + length - 1] & is_word[starts + length]]
    keys = np.concatenate(found)
    found.clear()
    keys.sort()
    write_blocks(path, _tally(keys), Coverage(int(is_word.sum())), durable=False)
    return path


def _tally(keys: NDArray[np.uint64]) -> Iterator[CountBlock]:
    """Count the repeats in sorted keys, a part at a time to spare memory."""
    for part in np.split(keys, np.searchsorted(keys, keys[:: 1 << 18])):
        if len(part):
            first = np.flatnonzero(np.append(True, part[1:] != part[:-1]))
            yield CountBlock(part[first], np.diff(first, append=len(part)).astype(np.uint64))


def _tokenise(lines: list[str]) -> tuple[list[str], NDArray[np.intp]]:
    """The folded vocabulary, and the text as positions in it; 0 ends each line.

    No word spans a space, so each distinct run of other characters is split only once.
    """
    runs: dict[str, int] = defaultdict(count(1).__next__, {_LINE_END: 0})
    spaced = chain.from_iterable([*line.split(), _LINE_END] for line in lines)
    text = np.fromiter(map(runs.__getitem__, spaced), np.intp)
    numbers: dict[str, int] = defaultdict(count(1).__next__, {_LINE_END: 0})
    words = [[numbers[fold(word)] for word in split_words(run) or [run]] for run in runs]
    sizes = np.fromiter(map(len, words), np.intp)
    flat = np.fromiter(chain.from_iterable(words), np.intp)
    ends = np.cumsum(sizes[text])
    positions = np.arange(ends[-1]) + np.repeat(np.cumsum(sizes)[text] - ends, sizes[text])
    return list(numbers), flat[positions]
