"""A batch's judgement, cut up for the work that goes parse by parse."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from parsegrade.grading.combiner import Judgement
from parsegrade.grading.evidence import Evidence
from parsegrade.grading.parses import Parse
from parsegrade.syntax.trees import Tree

_NEGLIGIBLE = 0.03
_MISTAGGED = -2.5
"""The networks' log odds below which a tag is taken to be wrong."""


class Alternative(NamedTuple):
    """An attachment that the tree lacks: (dependent, head), or a span's (first, last) words."""

    row: int
    column: int
    label: str
    chance: float


@dataclass(frozen=True)
class ScoredParse:
    """One parse with what was concluded about it. Positions are those of its own `tree`."""

    parse: Parse
    grade: float
    p_correct: float
    p_error: list[float]
    alternatives: list[Alternative]
    judgement: Judgement
    index: int
    """Its place among the judgement's parses."""
    first_row: int
    """Its first word's place among their words."""

    @property
    def tree(self) -> Tree:
        return self.parse.tree

    @property
    def evidence(self) -> Evidence:
        return self.judgement.evidence

    def reasons(self, attachment: int | None, word: int | None) -> list[str]:
        """What the signals say of an attachment, and of a word's head-argument pair."""
        reasons = []
        for scores in self.evidence.scores.values():
            if attachment is not None:
                first = self.evidence.batch.attachments.offsets[self.index]
                reasons += scores.attachment_evidence(first + attachment)
            if word is not None:
                reasons += scores.evidence(self.first_row + word)
        return reasons

    def better_tag(self, word: int) -> str | None:
        networks, row = self.evidence.batch.networks, self.first_row + word
        is_wrong = networks and networks.tag_odds.item(row) < _MISTAGGED
        return networks.best_tags[row] if networks and is_wrong else None


def scored_parses(judgement: Judgement) -> Iterator[ScoredParse]:
    parses, batch = judgement.evidence.parses, judgement.evidence.batch
    offsets, first_rows = batch.attachments.offsets, batch.arcs.offsets.tolist()
    grades = judgement.grade.astype(np.float64).round(1).tolist()
    p_correct = judgement.p_correct.astype(np.float64).round(4).tolist()
    p_error = judgement.p_error.astype(np.float64).round(4).tolist()
    for n, (parse, rivals) in enumerate(zip(parses, _alternatives(judgement), strict=True)):
        own = p_error[offsets[n] : offsets[n + 1]]
        yield ScoredParse(parse, grades[n], p_correct[n], own, rivals, judgement, n, first_rows[n])


def _alternatives(judgement: Judgement) -> list[list[Alternative]]:
    by_parse: list[list[Alternative]] = [[] for _ in judgement.evidence.parses]
    if networks := judgement.evidence.batch.networks:
        kept = np.flatnonzero(judgement.p_missing > _NEGLIGIBLE)
        proposals = networks.proposals.take(kept)
        labels, chances = networks.proposal_labels[kept], judgement.p_missing[kept]
        columns = (proposals.rows, proposals.columns, labels, chances)
        made = map(Alternative, *(column.tolist() for column in columns))
        for index, alternative in zip(proposals.tree_of.tolist(), made, strict=True):
            by_parse[index].append(alternative)
    return by_parse
