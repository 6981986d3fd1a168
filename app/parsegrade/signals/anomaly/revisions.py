"""Revision checking (Dickinson & Smith 2011, section 4.2.1), for many words at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsegrade.signals.anomaly.grammar import Grammar
from parsegrade.signals.anomaly.ngrams import NgramScores, Scores, greater
from parsegrade.signals.anomaly.rules import Indexes, TreeRules
from parsegrade.signals.anomaly.sites import Sites
from parsegrade.syntax.trees import ROOT

_WORDS_AT_ONCE = 128


class Revision(NamedTuple):
    """A better attachment. `head` counts the tree's own words from 0, or is `ROOT`."""

    head: int
    label: str


def is_improvement(before: Scores, after: Scores) -> NDArray[np.bool_]:
    """Step 2(c): of the element and its two contexts, none scores less and one scores more.

    `before` and `after` are (3, revisions), and the result is (revisions,).
    """
    return np.asarray((after >= before).all(axis=0) & (after > before).any(axis=0))


class RevisionCheck:
    """Checks the `suspects` among a batch's rows, and keeps the best revision of each."""

    def __init__(
        self, batch: TreeRules, scores: NgramScores, grammar: Grammar, suspects: Indexes
    ) -> None:
        self._batch, self._scores, self._grammar = batch, scores, grammar
        self._high_gram = greater(scores.high_gram)
        size = len(batch.arcs)
        self.flagged = np.zeros(size, np.bool_)
        self.heads = batch.arcs.heads.copy()
        self.score = np.zeros(size)
        """The word's high-gram score after its best revision."""
        self.gain = np.zeros(size)
        """The rise that this brings to the log scores of the word and its two contexts."""
        self.removal_gain = np.zeros(size)
        """The rise in its contexts' log scores if the word is merely taken out of its rule."""
        self._pairs = np.zeros(size, np.intp)
        if len(suspects):
            sites = Sites(batch.arcs)
            for start in range(0, len(suspects), _WORDS_AT_ONCE):
                rows = suspects[start : start + _WORDS_AT_ONCE]
                self._check(rows, *sites.of(self._removable(rows)))

    def best(self, row: int) -> Revision | None:
        """The revision in which the word scores most; then its contexts decide."""
        if not self.flagged[row]:
            return None
        arcs, head = self._batch.arcs, int(self.heads[row])
        local = ROOT if head == ROOT else head - int(arcs.offsets[arcs.tree_of[row]])
        return Revision(local, self._grammar.pairs[self._pairs[row]][1])

    def _removable(self, rows: Indexes) -> Indexes:
        """Step 3(a): the words whose contexts score no less without them."""
        contexts = self._batch.as_dependent[rows] + np.array([[-1], [1]])
        before, after = self._high_gram[contexts], self._scores.spliced(*contexts)[::2]
        self.removal_gain[rows] = _log_gain(before, after)
        return rows[np.flatnonzero((after >= before).all(axis=0))]

    def _check(self, staying: Indexes, moving: Indexes, new_heads: Indexes) -> None:
        """Steps 2 and 3(b): every relevant label, in a word's own rule and at each other site."""
        batch, arcs = self._batch, self._batch.arcs
        new_rules = np.where(new_heads == ROOT, len(arcs) + arcs.tree_of[moving], new_heads)
        points, own = batch.insertion_points(new_rules, moving), batch.as_dependent[staying]
        rows = np.concatenate([staying, moving])
        heads = np.concatenate([arcs.heads[staying], new_heads])
        left, right = np.concatenate([own - 1, points - 1]), np.concatenate([own + 1, points])
        # Step 1. Every revision is compared with the word and its contexts in their own rule.
        before = self._high_gram[batch.as_dependent[rows] + np.array([[-1], [0], [1]])]

        site, pairs, elements = self._grammar.relevant_labels(batch.tag_keys[rows])
        relabels = elements != batch.rules.elements[batch.as_dependent[rows]][site]
        ceiling = self._scores.ceiling(left, right, site, elements)
        # At a site, labels with no support all tie, so only the first and the present one count.
        is_distinct = (ceiling > 0) | ~relabels | (np.diff(site, prepend=-1) > 0)
        tried = np.flatnonzero(is_distinct & (ceiling >= before[1][site]))
        after = self._scores.spliced(left[site[tried]], right[site[tried]], elements[tried])

        improves = is_improvement(before[:, site[tried]], after)
        better, after = tried[improves], after[:, improves]
        site, gains = site[better], _log_gain(before[:, site[better]], after)
        ranked = np.lexsort((relabels[better], -gains, -after[1], rows[site]))
        best = ranked[np.diff(rows[site[ranked]], prepend=-1) > 0]
        revised = rows[site[best]]
        self.flagged[revised] = True
        self.heads[revised], self._pairs[revised] = heads[site[best]], pairs[better[best]]
        self.score[revised], self.gain[revised] = after[1, best], gains[best]


def _log_gain(before: Scores, after: Scores) -> Scores:
    """From two arrays of shape (elements, revisions) to (revisions,)."""
    return np.asarray((np.log1p(after) - np.log1p(before)).sum(axis=0))
