"""What a combiner concludes about a batch of parses."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from parsegrade.features import Features, Floats, Table, logit, sigmoid
from parsegrade.grading.evidence import Evidence
from parsegrade.grading.facts import Conjuncts, Pairs, pair_table
from parsegrade.signals.semantic.signal import SemanticScores
from parsegrade.syntax.ragged import mean_by, sum_by

if TYPE_CHECKING:
    from parsegrade.grading.combiner import Combiner

_MARGIN = 0.25
"""For a combiner that has no margin of its own."""


class Facts(NamedTuple):
    """For each tree."""

    p_conjuncts: list[list[float]]
    p_rc_correct: list[float]


@dataclass(frozen=True)
class Judgement:
    combiner: "Combiner"
    evidence: Evidence
    word_odds: dict[str, Floats]
    """For each signal alone, the log odds that each word's head-argument pair is wrong."""
    p_error: Floats
    """For each attachment."""
    p_missing: Floats
    """For each proposal, the chance that the right tree has it."""
    trees: Table
    """What `grade` and `p_correct` came from: a row for each tree."""
    grade: Floats
    p_correct: Floats

    @property
    def margin(self) -> float:
        return _MARGIN if self.combiner.margin is None else self.combiner.margin

    @cached_property
    def pairs(self) -> Pairs:
        batch = self.evidence.batch
        p_wrong = np.append(self.p_error, np.float32(0))[batch.attachments.made_by]
        if stage := self.combiner.stages.get("pairs"):
            p_wrong = sigmoid(stage.logits(pair_table(self.evidence, self.p_error, self.p_missing)))
        return Pairs(batch.arcs.heads, p_wrong, self.grade[batch.arcs.tree_of])

    @cached_property
    def facts(self) -> Facts | None:
        """None if the bundle has no semantic signal, or no stage for its conjuncts."""
        stages, semantic = self.combiner.stages, self.evidence.find(SemanticScores)
        if not semantic or "conjuncts" not in stages:
            return None
        rows = Conjuncts.of(self.evidence, semantic, self.pairs, self.word_odds, self.p_missing)
        chances = sigmoid(stages["conjuncts"].logits(rows.table))
        whole = sigmoid(stages["rc"].logits(rows.tree_table(chances, self.trees)))
        edges = np.searchsorted(rows.tree_of, np.arange(len(whole) + 1)).tolist()
        flat = chances.astype(np.float64).round(4).tolist()
        return Facts(
            [flat[start:end] for start, end in pairwise(edges)],
            rows.bounded(whole, chances).astype(np.float64).round(4).tolist(),
        )

    @cached_property
    def scores(self) -> list[dict[str, float]]:
        """For each tree, each signal's verdict alone, 0-100."""
        arcs = self.evidence.batch.arcs
        columns = {
            name: 100 * mean_by(arcs.tree_of, sigmoid(-odds), len(arcs.trees))
            for name, odds in self.word_odds.items()
        }
        for name, signal in self.evidence.scores.items():
            if (own := signal.tree_scores()) is not None:
                columns[name] = own
        table = np.array(list(columns.values()), np.float64).T.round(3).tolist()
        return [dict(zip(columns, row, strict=True)) for row in table]

    @cached_property
    def tree_features(self) -> list[dict[str, float]]:
        """For the reranker. They are sums, so that one set of weights fits every length."""
        rows, arcs = self.evidence.batch.attachments, self.evidence.batch.arcs
        size = len(arcs.trees)
        by_attachment: Features = {
            "errors": self.p_error,
            "shape_size": rows.scored.astype(np.float32),
            "shape_length": np.log1p(rows.lasts - rows.firsts, dtype=np.float32),
            "shape_right_branching": np.float32(1)
            * (rows.lasts >= arcs.offsets[rows.tree_of + 1] - 2),
        }
        columns: Features = {
            "grade": np.multiply(self.grade / 100, np.diff(arcs.offsets), dtype=np.float32),
            "correct": logit(self.p_correct),
        }
        columns |= {name: sum_by(rows.tree_of, each, size) for name, each in by_attachment.items()}
        for name, odds in self.word_odds.items():
            columns[f"{name}_errors"] = sum_by(arcs.tree_of, sigmoid(odds), size)
        for signal in self.evidence.scores.values():
            columns |= signal.tree_features()
        table = np.column_stack(list(columns.values())).tolist()
        return [dict(zip(columns, row, strict=True)) for row in table]
