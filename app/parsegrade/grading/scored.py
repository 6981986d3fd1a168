"""A batch's judgement, cut up for the work that goes parse by parse."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from parsegrade.grading.evidence import Evidence
from parsegrade.grading.judgement import Judgement
from parsegrade.grading.parses import Parse
from parsegrade.signals.anomaly.signal import AnomalyScores
from parsegrade.syntax.trees import ROOT, Tree

_NEGLIGIBLE = 0.03
_REVISION_IS_RIGHT = 0.5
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
    proposals: list[int]
    """Each alternative's place among the networks' proposals."""

    @property
    def tree(self) -> Tree:
        return self.parse.tree

    @property
    def evidence(self) -> Evidence:
        return self.judgement.evidence

    def reasons(
        self,
        attachment: int | None,
        rival: tuple[int, int, str] | None,
        word: int | None,
        head: int | None,
    ) -> list[str]:
        """What the signals say of an attachment beside the `rival` that a fix puts in its place,
        and of a word's pair beside the `head` that the fix gives it."""
        first, forms = self.evidence.batch.attachments.offsets[self.index], self.tree.forms
        row = None if attachment is None else first + attachment
        if head is not None and head != ROOT:
            # The signals know words by their spelling.
            head = self.first_row + head if forms.count(forms[head]) == 1 else None
        reasons, proposal = [], self._proposal_of.get(rival)
        for scores in self.evidence.scores.values():
            reasons += scores.attachment_evidence(row, proposal)
            if word is not None:
                reasons += scores.evidence(self.first_row + word, head)
        return reasons

    @cached_property
    def _proposal_of(self) -> dict[tuple[int, int, str] | None, int]:
        pairs = zip(self.alternatives, self.proposals, strict=False)
        return {each[:3]: row for each, row in reversed(list(pairs))}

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
    for n, (parse, (rivals, rows)) in enumerate(zip(parses, _alternatives(judgement), strict=True)):
        own = p_error[offsets[n] : offsets[n + 1]]
        if not batch.networks and parse.conversion:
            rivals = list(_revisions(judgement.evidence, own, first_rows[n]))
        yield ScoredParse(
            parse, grades[n], p_correct[n], own, rivals, judgement, n, first_rows[n], rows
        )


def _alternatives(judgement: Judgement) -> list[tuple[list[Alternative], list[int]]]:
    by_parse: list[tuple[list[Alternative], list[int]]]
    by_parse = [([], []) for _ in judgement.evidence.parses]
    if networks := judgement.evidence.batch.networks:
        kept = np.flatnonzero(judgement.p_missing > _NEGLIGIBLE)
        proposals = networks.proposals.take(kept)
        labels, chances = networks.proposal_labels[kept], judgement.p_missing[kept]
        columns = (proposals.rows, proposals.columns, labels, chances)
        made = map(Alternative, *(column.tolist() for column in columns))
        for index, each, row in zip(proposals.tree_of.tolist(), made, kept.tolist(), strict=True):
            by_parse[index][0].append(each)
            by_parse[index][1].append(row)
    return by_parse


def _revisions(evidence: Evidence, p_error: list[float], first_row: int) -> Iterator[Alternative]:
    """With no networks, only the grammar proposes arcs. No stage gives their chances."""
    if anomaly := evidence.find(AnomalyScores):
        for word, p in enumerate(p_error):
            if p >= 0.5 and (found := anomaly.revision(first_row + word)):
                head = word if found.head == ROOT else found.head
                yield Alternative(word, head, found.label, p * _REVISION_IS_RIGHT)
