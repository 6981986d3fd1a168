"""The n-gram scores of rule elements: formulas (2), (4) and (5) of Dickinson & Smith (2011).

A score is a count of supporting n-grams in the grammar: 0 or more, and higher is more usual.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Keys
from parsegrade.signals.anomaly.rules import RADIX, Indexes, Rules, powers, ranges
from parsegrade.signals.anomaly.table import CountTable

Scores: TypeAlias = NDArray[np.float64]

LONGEST = 12
"""Longer n-grams hardly ever recur, and leaving them out keeps a flat rule's cost linear."""

_POWERS = powers(RADIX, LONGEST + 1)
# How many elements an n-gram can take from each side of a splice.
_BEFORE, _AFTER = np.nonzero(np.add.outer(range(LONGEST), range(LONGEST)) <= LONGEST)


def ngrams(rules: Rules) -> tuple[Indexes, Indexes, Keys]:
    """The starts and ends, (n-grams,), for n >= 2; keys by head and by mother, (2, n-grams)."""
    starts, extra = ranges(np.minimum(rules.room, LONGEST) - 1)
    ends = starts + extra + 2
    comparables = rules.comparables.take(rules.rule_of.take(starts), axis=1)
    return starts, ends, rules.keys(starts, ends) + comparables


def greater(scores: Scores) -> Scores:
    """Formula (2): the greater of the same-head and same-mother scores, on the first axis."""
    best: Scores = np.maximum(scores[0], scores[1])
    return best


class NgramScores:
    """s(e, c) for every position of some rules. Each score has the shape (2, positions)."""

    def __init__(self, rules: Rules, table: CountTable) -> None:
        self._rules, self._table = rules, table
        starts, ends, keys = ngrams(rules)
        counts, size = table[keys], len(rules.elements)
        # Bigrams, trigrams and longer n-grams are summed apart, by their first and last positions.
        band = np.minimum(ends - starts - 2, 2) * size
        starting, ending = (
            np.stack([np.bincount(at, c, 3 * size) for c in counts]).reshape(2, 3, size)
            for at in (band + starts, band + ends - 1)
        )
        covering: Scores = np.cumsum(starting - ending, axis=2, dtype=np.float64) + ending
        self.bigram: Scores = covering[:, 0]
        """Formula (4)."""
        self.trigram: Scores = covering[:, 1]
        self.high_gram: Scores = self.trigram + covering[:, 2]
        """Formula (5) with n >= 3."""
        self.all_gram: Scores = self.bigram + self.high_gram
        """Formula (5)."""
        self._starting = starting[:, 1] + starting[:, 2]
        self._ending = ending[:, 1] + ending[:, 2]

    def spliced(self, left: Indexes, right: Indexes, middle: Keys | None = None) -> Scores:
        """High-gram scores in rules whose elements between `left` and `right` become `middle`.

        The shape is (3, splices): the left context, the middle, the right context. Only n-grams
        that reach into the splice are looked up, since the others have not changed.
        """
        rules, width = self._rules, int(middle is not None)
        rule = rules.rule_of[left]
        lengths = width + _BEFORE + _AFTER
        is_new = (lengths >= 3) & (lengths <= LONGEST) & ((_BEFORE * _AFTER > 0) | bool(width))
        before, after = _BEFORE[is_new], _AFTER[is_new]
        fits = before <= (left + 1 - rules.offsets[rule])[:, None]
        fits &= after <= (rules.offsets[rule + 1] - right)[:, None]
        splice, shape = np.divmod(np.flatnonzero(fits), len(before))
        before, after = before.take(shape), after.take(shape)

        gap_start, gap_end = left.take(splice) + 1, right.take(splice)
        tail = rules.keys(gap_end, gap_end + after)
        if middle is not None:
            tail = middle.take(splice) + RADIX * tail
        keys = rules.keys(gap_start - before, gap_start) + _POWERS.take(before) * tail
        counts = self._table[keys + rules.comparables.take(rule.take(splice), axis=1)]

        scores = np.array(
            [
                [np.bincount(splice, c * holds, len(left)) for holds in (before > 0, 1, after > 0)]
                for c in counts
            ],
            np.float64,
        )
        scores[:, 0] += self._ending[:, left]
        scores[:, 2] += self._starting[:, right]
        return greater(scores)

    def ceiling(self, left: Indexes, right: Indexes, splice: Indexes, middle: Keys) -> Scores:
        """A cheap upper bound on the high-gram score of each `middle` in its `splice`.

        No n-gram is commoner than the trigrams in it.
        """
        rules = self._rules
        rule = rules.rule_of[left]
        before = np.arange(3)[:, None]
        # A trigram that runs off its rule holds an END before a START, so no grammar has it.
        starts = np.maximum(left + 1 - before, 0)
        ends = np.minimum(right + 2 - before, len(rules.elements))
        around = rules.keys(starts, left[None] + 1)
        around += _POWERS[before + 1] * rules.keys(right[None], ends)
        around = around + rules.comparables[:, None, rule]
        counts = self._table[around.take(splice, axis=2) + _POWERS[before] * middle]
        shapes = (left + 2 - rules.offsets[rule]) * (rules.offsets[rule + 1] - right + 1) - 3
        bound: Scores = counts.max(axis=(0, 1)) * shapes.astype(np.float64).take(splice)
        return bound
