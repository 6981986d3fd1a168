"""Counts by hashed key, from gold trees and from parses, looked up a whole array at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Keys


@dataclass(frozen=True)
class KeyCounts:
    """How often each key was seen, in arrays of shape (keys,), sorted by distinct key."""

    keys: Keys
    gold: NDArray[np.int32]
    noisy: NDArray[np.int32]

    @classmethod
    def of(cls, keys: Keys, gold: NDArray[np.int32], noisy: NDArray[np.int32]) -> Self:
        """Sum the counts of equal keys."""
        distinct, which = np.unique(keys, return_inverse=True)
        return cls(distinct, *(np.bincount(which, c).astype(np.int32) for c in (gold, noisy)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls.of(
            np.concatenate([part.keys for part in parts]),
            np.concatenate([part.gold for part in parts]),
            np.concatenate([part.noisy for part in parts]),
        )

    def __add__(self, other: Self) -> Self:
        return self.joined([self, other])

    @cached_property
    def table(self) -> "CountTable":
        # A noisy grammar is read from the very parses that it judges. One sighting is the
        # parse's own, so only the others are evidence.
        return CountTable(self.keys, self.gold + np.maximum(self.noisy - 1, 0))


class CountTable:
    """Sorted keys, with a directory by their leading bits. Most look-ups take one probe."""

    def __init__(self, keys: Keys, counts: NDArray[np.int32]) -> None:
        bits = len(keys).bit_length() + 1
        self._shift = np.uint64(64 - bits)
        # The sentinel ends every search.
        self._keys = np.append(keys, ~np.uint64(0))
        self._counts = np.append(counts, np.int32(0))
        self._directory = np.zeros((1 << bits) + 1, np.int32)
        np.add.at(self._directory, self._bucket(keys) + 1, np.int32(1))
        np.cumsum(self._directory, out=self._directory)

    def __getitem__(self, keys: Keys) -> NDArray[np.int32]:
        """The counts, in the shape of `keys`; 0 for an unseen key."""
        wanted = keys.ravel()
        slots = self._directory.take(self._bucket(wanted)).astype(np.intp)
        found = self._keys.take(slots)
        behind = (found < wanted).nonzero()[0]
        while len(behind):
            slots[behind] = following = slots[behind] + 1
            found[behind] = there = self._keys.take(following)
            behind = behind[there < wanted[behind]]
        counts: NDArray[np.int32] = self._counts.take(slots) * (found == wanted)
        return counts.reshape(keys.shape)

    def _bucket(self, keys: Keys) -> NDArray[np.int64]:
        return (keys >> self._shift).view(np.int64)
