"""Operations on rows that come in groups of unequal size, such as the words of each tree."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Indexes = NDArray[np.intp]


def expand(starts: Indexes, sizes: Indexes) -> tuple[Indexes, Indexes]:
    """Every index of the ranges `starts[i]` to `starts[i] + sizes[i]`, as (its `i`, itself)."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (starts - np.cumsum(sizes) + sizes)[owners]


def sum_by(groups: Indexes, values: ArrayLike, size: int) -> NDArray[np.float32]:
    return np.bincount(groups, np.asarray(values, np.float64), size).astype(np.float32)


def mean_by(groups: Indexes, values: ArrayLike, size: int) -> NDArray[np.float32]:
    """0 for an empty group."""
    sizes = np.bincount(groups, minlength=size).clip(1).astype(np.float32)
    return sum_by(groups, values, size) / sizes


def max_by(groups: Indexes, values: ArrayLike, size: int, floor: float = 0) -> NDArray[np.float32]:
    """Never below `floor`, which an empty group gets."""
    maxima = np.full(size, floor, np.float32)
    np.maximum.at(maxima, groups, np.asarray(values, np.float32))
    return maxima


def argmax_by(groups: Indexes, values: NDArray[np.floating], size: int) -> Indexes:
    """The index of each group's greatest value; -1 for an empty group."""
    best = np.full(size, -1)
    order = np.argsort(values, kind="stable")
    best[groups[order]] = order
    return best
