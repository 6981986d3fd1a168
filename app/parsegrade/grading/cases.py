"""A batch's judgement, cut into plain lists for the work that goes tree by tree."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from parsegrade.grading.combiner import Judgement
from parsegrade.grading.signals import Evidence
from parsegrade.syntax.trees import Tree

_NEGLIGIBLE = 0.03
_MISTAGGED = -2.5
"""The critic's log odds below which a tag is taken to be wrong."""


class Alternative(NamedTuple):
    """An attachment that the tree lacks: (dependent, head), or a span's (first, last) words."""

    row: int
    column: int
    label: str
    chance: float


@dataclass(frozen=True)
class Case:
    """One tree with what was concluded about it. Positions are the tree's own."""

    evidence: Evidence
    index: int
    tree: Tree
    first_row: int
    p_error: list[float]
    alternatives: list[Alternative]

    def reasons(self, attachment: int | None, word: int | None) -> list[str]:
        """What the ensemble says of an attachment, and the other signals of a word's arc."""
        evidence, reasons = self.evidence, []
        if evidence.ensemble and attachment is not None:
            row = evidence.attachments.offsets[self.index] + attachment
            reasons += evidence.ensemble.evidence(row)
        if word is not None:
            for scores in evidence.by_word.values():
                reasons += scores.evidence(self.first_row + word)
        return reasons

    def better_tag(self, word: int) -> str | None:
        ensemble, row = self.evidence.ensemble, self.first_row + word
        is_wrong = ensemble and ensemble.tag_odds.item(row) < _MISTAGGED
        return ensemble.best_tags[row] if ensemble and is_wrong else None

    def breaks_arity(self, word: int) -> bool:
        semantic = self.evidence.semantic
        return semantic is not None and semantic.breaks_arity(self.first_row + word)


def cases(judgement: Judgement) -> Iterator[Case]:
    evidence = judgement.tables.evidence
    trees, offsets = evidence.arcs.trees, evidence.attachments.offsets
    p_error = judgement.p_error.astype(np.float64).round(4).tolist()
    alternatives: list[list[Alternative]] = [[] for _ in trees]
    if evidence.ensemble:
        kept = np.flatnonzero(judgement.p_missing > _NEGLIGIBLE)
        proposals = evidence.ensemble.proposals.take(kept)
        labels, chances = evidence.ensemble.proposal_labels[kept], judgement.p_missing[kept]
        columns = (proposals.rows, proposals.columns, labels, chances)
        made = map(Alternative, *(column.tolist() for column in columns))
        for index, alternative in zip(proposals.tree_of.tolist(), made, strict=True):
            alternatives[index].append(alternative)
    for index, first_row in enumerate(evidence.arcs.offsets[:-1].tolist()):
        own = p_error[offsets[index] : offsets[index + 1]]
        yield Case(evidence, index, trees[index], first_row, own, alternatives[index])
