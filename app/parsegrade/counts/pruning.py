"""Cutting an index down to a size."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.layout import PATTERN_MASK, CountBlock, Coverage, Header, bucket_bits
from parsegrade.counts.patterns import PATTERNS
from parsegrade.errors import ParsegradeError

_PRICES = np.array([pattern.price for pattern in PATTERNS])
_CUTS = np.unique(np.rint(1.02 ** np.arange(1400)))
"""The floors that pruning chooses from: every small count, then steps of 2%."""


@dataclass(frozen=True)
class Pruning:
    min_count: int = 1
    max_bytes: int | None = None
    """If given, the index is compact, and loses its least valuable entries until it fits."""


KEEP_ALL = Pruning()
FOR_A_BUNDLE = Pruning(max_bytes=36_000_000)


def floors_to_fit(blocks: Iterable[CountBlock], max_bytes: int) -> NDArray[np.uint64]:
    """Each pattern's lowest kept count: the least multiple of its price that is small enough."""
    shape = len(PATTERNS), len(_CUTS)
    histogram = np.zeros(shape, np.int64)
    for keys, counts in blocks:
        cuts = np.searchsorted(_CUTS, counts, side="right") - 1
        cells = _patterns(keys) * len(_CUTS) + cuts
        histogram += np.bincount(cells, minlength=histogram.size).reshape(shape)
    kept = histogram[:, ::-1].cumsum(axis=1)[:, ::-1]
    for multiple in np.unique(_CUTS[:, None] / _PRICES):
        chosen = np.searchsorted(_CUTS, multiple * _PRICES - 1e-9).clip(max=len(_CUTS) - 1)
        if _compact_bytes(int(kept[np.arange(len(PATTERNS)), chosen].sum())) <= max_bytes:
            return np.asarray(_CUTS[chosen], np.uint64)
    raise ParsegradeError("index-too-small", f"no index fits in {max_bytes:,} bytes; allow more")


def above(blocks: Iterable[CountBlock], floors: NDArray[np.uint64]) -> Iterator[CountBlock]:
    for keys, counts in blocks:
        kept = np.flatnonzero(counts >= floors.take(_patterns(keys)))
        yield CountBlock(keys[kept], counts[kept])


def with_floors(coverage: Coverage, floors: NDArray[np.uint64]) -> Coverage:
    highest = {
        pattern.name: max(int(floor), coverage.floors.get(pattern.name, 1))
        for pattern, floor in zip(PATTERNS, floors, strict=True)
    }
    return replace(coverage, floors={name: floor for name, floor in highest.items() if floor > 1})


def _patterns(keys: NDArray[np.uint64]) -> NDArray[np.intp]:
    return (keys & PATTERN_MASK).astype(np.intp)


def _compact_bytes(entries: int) -> int:
    return Header(Coverage(0), True, entries, bucket_bits(entries), 1, 0).columns[-1].end
