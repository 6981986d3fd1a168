"""A fixed-size table of recent counts, searched and filled whole arrays at a time."""

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Counts, Keys

_WAYS = 8  # One line of the processor's cache.


class RecentCounts:
    """A key may go in any of its row's eight places, and pushes out the row's oldest."""

    def __init__(self, capacity: int) -> None:
        rows = max(1, capacity // _WAYS)
        self._keys = np.zeros((rows, _WAYS), np.uint64)
        self._counts = np.zeros((rows, _WAYS), np.float32)
        self._oldest = np.zeros(rows, np.uint8)

    def find(self, keys: Keys) -> tuple[NDArray[np.bool_], Counts]:
        """Which keys are here, and their counts; the other counts mean nothing."""
        rows = self._rows(keys)
        matches = self._keys.take(rows, axis=0) == keys[:, None]
        found = (matches.view(np.uint64).ravel() != 0) & (keys != 0)  # 0 marks an empty place.
        return found, self._counts.take(rows * _WAYS + matches.argmax(axis=1))

    def add(self, keys: Keys, counts: Counts) -> None:
        waiting = np.flatnonzero(~self.find(keys)[0])
        while len(waiting):  # Of the keys that share a row, one is placed each round.
            new = keys[waiting]
            rows = self._rows(new)
            places = rows * _WAYS + self._oldest[rows]
            self._keys.put(places, new)
            placed = self._keys.take(places) == new
            self._counts.put(places[placed], counts[waiting[placed]])
            self._oldest[rows[placed]] = (places[placed] + 1) % _WAYS
            waiting = waiting[~placed]

    def _rows(self, keys: Keys) -> NDArray[np.intp]:
        return ((keys >> np.uint64(32)) * np.uint64(len(self._keys)) >> np.uint64(32)).astype(
            np.intp
        )
