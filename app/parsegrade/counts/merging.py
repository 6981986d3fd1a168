"""Adding up indexes, a range of keys at a time. Building is this too: each block is a shard."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from tqdm import tqdm

from parsegrade.counts.index import MappedIndex
from parsegrade.counts.layout import CountBlock, Coverage
from parsegrade.counts.parallel import in_threads
from parsegrade.counts.patterns import PATTERNS
from parsegrade.counts.pruning import KEEP_ALL, Pruning, above, floors_to_fit, with_floors
from parsegrade.counts.writing import add_up, scratch_beside, write_blocks
from parsegrade.errors import ParsegradeError

_FAN_IN = 48
"""Shards merged at once. This bounds the open files, and the disk that repeated phrases take."""


def merge_indexes(
    shards: Sequence[Path], output: Path, pruning: Pruning = KEEP_ALL, jobs: int = 1
) -> None:
    """Sum exact indexes. Unpruned shards give the very file that one build would."""
    indexes = [MappedIndex(shard) for shard in shards]
    for position, index in enumerate(indexes):
        if index.header.compact:
            raise ParsegradeError(
                "index-compact",
                f"{index.path} is compact and cannot be merged; give --max-size to the merge only",
            )
        if any(index.path.samefile(earlier.path) for earlier in indexes[:position]):
            raise ParsegradeError("shard-repeated", f"{index.path} is named twice; name it once")
        index.verify()
    write_sum(indexes, _joint_coverage(indexes), output, pruning, jobs)


def gather_runs(runs: Iterable[Path], jobs: int) -> list[MappedIndex]:
    """Open scratch indexes as they are written, merging them whenever there are too many."""
    tiers: list[list[MappedIndex]] = []
    for path in runs:
        run = MappedIndex(path)
        for tier in tiers:
            tier.append(run)
            if len(tier) < _FAN_IN:
                break
            merged = path.with_name(f"{run.path.name}+")
            write_blocks(merged, _sum(tier, jobs), _joint_coverage(tier), durable=False)
            while tier:
                tier.pop().path.unlink()
            run = MappedIndex(merged)
        else:
            tiers.append([run])
    return [run for tier in tiers for run in tier]


def write_sum(
    indexes: Sequence[MappedIndex], coverage: Coverage, output: Path, pruning: Pruning, jobs: int
) -> None:
    floors = np.full(len(PATTERNS), pruning.min_count, np.uint64)
    if pruning.max_bytes is None:
        blocks = _sum(indexes, jobs)
        kept = above(blocks, floors) if pruning.min_count > 1 else blocks
        write_blocks(output, kept, with_floors(coverage, floors))
        return
    with scratch_beside(output) as scratch:
        if len(indexes) > 1:  # Pruning takes two passes; add up once.
            write_blocks(scratch / "sum", _sum(indexes, jobs), coverage, durable=False)
            indexes = [MappedIndex(scratch / "sum")]
        fitting = floors_to_fit(above(_sum(indexes, jobs), floors), pruning.max_bytes)
        floors = np.maximum(floors, fitting)
        kept = above(_sum(indexes, jobs), floors)
        write_blocks(output, kept, with_floors(coverage, floors), compact=True)


def _sum(indexes: Sequence[MappedIndex], jobs: int) -> Iterator[CountBlock]:
    bits = (sum(map(len, indexes)) >> 19).bit_length()
    ranges = zip(*(index.parts(bits) for index in indexes), strict=True)
    blocks = in_threads(_add_blocks, ranges, jobs)
    yield from tqdm(blocks, "merging", 1 << bits, leave=False, disable=None)


def _add_blocks(blocks: Sequence[CountBlock]) -> CountBlock:
    if len(blocks) == 1:
        return blocks[0]
    return add_up(*(np.concatenate(column) for column in zip(*blocks, strict=True)))


def _joint_coverage(indexes: Sequence[MappedIndex]) -> Coverage:
    """A phrase may be just under the floor in every shard, so the shortfalls add up."""
    floors: dict[str, int] = {}
    for index in indexes:
        for name, floor in index.coverage.floors.items():
            floors[name] = floors.get(name, 1) + floor - 1
    selective = any(index.coverage.selective for index in indexes)
    return Coverage(sum(index.total for index in indexes), floors, selective)
