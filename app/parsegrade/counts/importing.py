"""An index from published n-gram counts, in one pass (Bansal & Klein 2011, section 3)."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from parsegrade.counts.backend import CountBackend, Counts, Keys
from parsegrade.counts.building import in_blocks
from parsegrade.counts.layout import PATTERN_MASK, CountBlock, Coverage
from parsegrade.counts.merging import gather_runs, write_sum
from parsegrade.counts.ngram_files import find_tables, read_rows
from parsegrade.counts.parallel import in_processes
from parsegrade.counts.patterns import LONGEST, PATTERNS, STOPS, Slot, phrases_in
from parsegrade.counts.pruning import KEEP_ALL, Pruning
from parsegrade.counts.writing import add_up, scratch_beside, write_blocks
from parsegrade.errors import ParsegradeError
from parsegrade.formats.decoding import read_lines
from parsegrade.syntax.words import fold


class RecordedCounts:
    """A `CountBackend` that notes what it is asked, to learn which phrases some parses need."""

    def __init__(self, backend: CountBackend) -> None:
        self._backend = backend
        self._asked = [np.zeros(0, np.uint64)]

    @property
    def version(self) -> str:
        return self._backend.version

    @property
    def total(self) -> int:
        return self._backend.total

    @property
    def asked(self) -> Keys:
        self._asked = [_distinct(np.concatenate(self._asked))]
        return self._asked[0]

    def lookup(self, keys: Keys) -> Counts:
        self._asked.append(_distinct(keys))
        return self._backend.lookup(keys)


class _Task(NamedTuple):
    lines: list[str]
    source: Path
    first_line: int
    needed: Path | None
    run: Path


def import_ngrams(
    paths: Sequence[Path],
    output: Path,
    pruning: Pruning = KEEP_ALL,
    jobs: int = 1,
    needed: Keys | None = None,
) -> None:
    """Index Web 1T or Google Books files, or folders of them; only the `needed` keys, if given."""
    tables = find_tables(paths)
    lowest_counts: list[int] = []

    def runs(tasks: Iterator[_Task]) -> Generator[Path, None, None]:
        with closing(in_processes(_import_block, tasks, jobs)) as results:
            for run, lowest in results:
                lowest_counts.extend(lowest)
                yield run

    with scratch_beside(output) as scratch:
        selection = None
        if needed is not None:
            selection = scratch / "needed.npy"
            # The last key stops a search from running off the end, and matches nothing.
            np.save(selection, np.append(np.sort(needed & ~PATTERN_MASK), ~np.uint64(0)))
        with closing(runs(_tasks(tables, selection, scratch))) as paths_of_runs:
            indexes = gather_runs(paths_of_runs, jobs)
        if not lowest_counts:
            raise ParsegradeError("no-ngrams", "the input has no n-grams of one to five words")
        # Publishers cut rare n-grams, so an absent one is rarer than any here, but not unseen.
        floors = {pattern.name: min(lowest_counts) for pattern in PATTERNS}
        coverage = Coverage(sum(index.total for index in indexes), floors, needed is not None)
        write_sum(indexes, coverage, output, pruning, jobs)


def _tasks(tables: Sequence[Path], needed: Path | None, scratch: Path) -> Iterator[_Task]:
    runs = (scratch / str(number) for number in count())
    for table in tqdm(tables, "importing", unit="file", leave=False, disable=None):
        first_line = 1
        for lines in in_blocks(read_lines(table)):
            yield _Task(lines, table, first_line, needed, next(runs))
            first_line += len(lines)


def _import_block(task: _Task) -> tuple[Path, list[int]]:
    """Write a run, and return it with the lowest count of each length of n-gram."""
    numbers: dict[str, int] = defaultdict(count().__next__)
    by_length: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for tokens, matches in read_rows(task.lines, task.source, task.first_line):
        if len(tokens) <= LONGEST and STOPS.isdisjoint(tokens[:-1]):
            words, counts = by_length[len(tokens)]
            words.extend(map(numbers.__getitem__, tokens))
            counts.append(matches)
    vocabulary = Slot.of([fold(token) for token in numbers])
    all_keys, all_counts = [np.zeros(0, np.uint64)], [np.zeros(0, np.uint64)]
    for length, (words, counts) in by_length.items():
        slots = [vocabulary.at(column) for column in np.array(words).reshape(-1, length).T]
        for rows, keys in phrases_in(slots):
            all_keys.append(keys)
            all_counts.append(np.array(counts, np.uint64)[rows])
    keys, tallies = add_up(np.concatenate(all_keys), np.concatenate(all_counts))
    if task.needed:
        needed, bare = np.load(task.needed, mmap_mode="r"), keys & ~PATTERN_MASK
        kept = needed[np.searchsorted(needed, bare)] == bare
        keys, tallies = keys[kept], tallies[kept]
    total = sum(by_length[1][1]) if 1 in by_length else 0
    write_blocks(task.run, [CountBlock(keys, tallies)], Coverage(total), durable=False)
    return task.run, [min(counts) for _, counts in by_length.values()]


def _distinct(keys: Keys) -> Keys:
    ordered = np.sort(keys, axis=None)  # Much faster than `np.unique`, which hashes.
    return np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])
