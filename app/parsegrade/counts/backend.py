"""The interface that stands where the papers have a search engine."""

from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Keys: TypeAlias = NDArray[np.uint64]
Counts: TypeAlias = NDArray[np.float32]


class CountBackend(Protocol):
    """Answers many count queries at once. `parsegrade.counts.keys` turns phrases into keys."""

    @property
    def version(self) -> str:
        """Differs whenever any answer could."""

    @property
    def total(self) -> int:
        """The number of words that were counted."""

    def lookup(self, keys: Keys) -> Counts:
        """The count for each key, in the same shape; 0 if it is absent."""


class NoCounts:
    """The counts of a bundle that was built with no text."""

    version, total = "none", 0

    def lookup(self, keys: Keys) -> Counts:
        return np.zeros(keys.shape, np.float32)
