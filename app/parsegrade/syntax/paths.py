"""The arcs that join some words of a tree, for many sets of words at once."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from parsegrade.syntax.ragged import Indexes
from parsegrade.syntax.trees import ROOT


class WordSets(NamedTuple):
    """Sets of words, flat: `words[i]` is in the set `owners[i]`. The sets are in order."""

    owners: Indexes
    words: Indexes
    size: int

    @classmethod
    def of(cls, sets: Sequence[Sequence[int]]) -> Self:
        owners = np.repeat(np.arange(len(sets)), [len(words) for words in sets])
        return cls(owners, np.fromiter(chain.from_iterable(sets), np.intp), len(sets))

    @property
    def firsts(self) -> Indexes:
        """The first word of each set, of which none may be empty."""
        return self.words[np.searchsorted(self.owners, np.arange(self.size))]


def joining_arcs(heads: Indexes, sets: WordSets) -> WordSets:
    """For each set, the words whose arcs lie on the paths between its words.

    `heads` has each word's head or `ROOT`. Words under different roots are joined through both.
    """
    depths = _depths(heads)
    owners, one, other = sets.owners, sets.words, sets.firsts[sets.owners]
    found = [np.zeros(0, np.intp)]
    while (is_apart := one != other).any():
        owners, one, other = owners[is_apart], one[is_apart], other[is_apart]
        is_deeper = depths[one] >= depths[other]
        deeper, other = np.where(is_deeper, one, other), np.where(is_deeper, other, one)
        found.append(owners * len(heads) + deeper)
        one = heads[deeper]
    owners, words = np.divmod(np.unique(np.concatenate(found)), len(heads))
    return WordSets(owners, words, sets.size)


def _depths(heads: Indexes) -> Indexes:
    """With a last entry, of 0, for `ROOT`. Each pass doubles the steps that have been taken."""
    above = np.append(heads, ROOT)
    depths = np.append(np.ones(len(heads), np.intp), 0)
    while (above != ROOT).any():
        depths, above = depths + depths[above], above[above]
    return depths
