"""Candidate attachment sites: step 3(b)ii of Dickinson & Smith's (2011) revision checking."""

import numpy as np
from numpy.typing import NDArray

from parsegrade.signals.anomaly.rules import Indexes
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import ROOT

REACH = 40
"""A new head is sought within this many words, which bounds the work on a long sentence."""

_STEPS = np.array([[-1], [1]]) * np.arange(1, REACH + 1)


class Sites:
    """Finds the other heads that words could take with no cycle and no crossing arc."""

    def __init__(self, arcs: Arcs) -> None:
        self._arcs = arcs
        rows = np.arange(len(arcs))
        dependents = np.flatnonzero(arcs.heads != ROOT)
        heads = arcs.heads[dependents]
        # The farthest word on each side to which a word is linked. A root's link runs off the
        # left edge, so that no arc may pass over it.
        self._leftmost, self._rightmost = np.minimum(rows, arcs.heads), np.maximum(rows, arcs.heads)
        np.minimum.at(self._leftmost, heads, dependents)
        np.maximum.at(self._rightmost, heads, dependents)
        self._is_covered = np.zeros(len(arcs), np.bool_)
        self._is_covered[1:] = np.maximum.accumulate(self._rightmost)[:-1] > rows[1:]

    def of(self, rows: Indexes) -> tuple[Indexes, Indexes]:
        """Pairs of a word among `rows` and a new head for it, which may be `ROOT`."""
        words, heads = self._uncrossed(rows)
        uncovered = rows[~self._is_covered[rows]]
        words = np.concatenate([words, uncovered])
        heads = np.concatenate([heads, np.full_like(uncovered, ROOT)])
        allowed = (heads != self._arcs.heads[words]) & ~self._dominates(words, heads)
        return words[allowed], heads[allowed]

    def _uncrossed(self, rows: Indexes) -> tuple[Indexes, Indexes]:
        """An arc crosses another if a word under it is linked to a word outside it."""
        words = rows[:, None, None]
        heads = words + _STEPS
        tree = self._arcs.tree_of[words]
        is_open = (heads >= self._arcs.offsets[tree]) & (heads < self._arcs.offsets[tree + 1])
        passed, beyond = heads[..., :-1], heads[..., 1:]
        leftmost = np.minimum.accumulate(self._leftmost.take(passed, mode="clip"), axis=2)
        rightmost = np.maximum.accumulate(self._rightmost.take(passed, mode="clip"), axis=2)
        is_open[..., 1:] &= leftmost >= np.minimum(words, beyond)
        is_open[..., 1:] &= rightmost <= np.maximum(words, beyond)
        found = np.flatnonzero(is_open)
        return rows[found // _STEPS.size], heads.take(found)

    def _dominates(self, words: Indexes, others: Indexes) -> NDArray[np.bool_]:
        """Whether each word is an ancestor of its other. All three arrays are (pairs,)."""
        dominates = np.zeros(len(words), np.bool_)
        climbing = np.flatnonzero(others != ROOT)
        above = others[climbing]
        while len(climbing):
            above = self._arcs.heads[above]
            dominates[climbing[above == words[climbing]]] = True
            climbing, above = climbing[above != ROOT], above[above != ROOT]
        return dominates
