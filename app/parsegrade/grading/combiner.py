"""From the signals' evidence to calibrated probabilities."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from parsegrade.features import Features, Floats, Table, logit, sigmoid
from parsegrade.grading.classifiers import Classifier
from parsegrade.grading.evidence import Evidence
from parsegrade.grading.tables import Tables
from parsegrade.signals.protocol import TreeBatch
from parsegrade.syntax.ragged import max_by, mean_by, sum_by

_MARGINS = {"dependency": 0.25, "constituency": 0.35}
"""For a combiner that has no margin of its own."""


@dataclass(frozen=True)
class Judgement:
    """What the combiner concludes about a batch."""

    evidence: Evidence
    word_odds: dict[str, Floats]
    """For each signal alone, the log odds that each word's head-argument pair is wrong."""
    p_error: Floats
    """For each attachment."""
    p_missing: Floats
    """For each proposal, the chance that the right tree has it."""
    grade: Floats
    p_correct: Floats
    accept: float
    """The combiner's default threshold for `p_correct`."""
    margin: float
    """How much likelier a rival attachment must be for repair to take it."""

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


@dataclass(frozen=True)
class Combiner:
    """For one kind of tree. Each stage is a classifier that sees the stages before it."""

    stages: dict[str, Classifier]
    accept: float
    """The `p_correct` that gave the best filter F-score in calibration."""
    margin: float | None = None

    @classmethod
    def load(cls, path: Path) -> Self:
        stages: dict[str, dict[str, Any]] = {}
        with np.load(path) as stored:
            for key in stored:
                if "/" in key:
                    stage, name = key.split("/")
                    stages.setdefault(stage, {})[name] = stored[key]
            accept = float(stored["accept"])
        return cls({name: Classifier.from_arrays(found) for name, found in stages.items()}, accept)

    def save(self, path: Path) -> None:
        arrays: dict[str, Any] = {"accept": self.accept}
        for stage, classifier in self.stages.items():
            arrays |= {f"{stage}/{name}": array for name, array in classifier.arrays().items()}
        np.savez_compressed(path, **arrays)

    def judge(self, evidence: Evidence) -> Judgement:
        stages, tables = self.stages, Tables(evidence)
        word_odds = {
            name: stages[name].logits(Table(own)) for name, own in evidence.by_word.items()
        }
        p_error = sigmoid(stages["attachments"].logits(tables.attachments(word_odds)))
        p_error *= evidence.batch.attachments.scored
        p_missing = np.zeros(0, np.float32)
        if networks := evidence.batch.networks:
            p_missing = sigmoid(stages["proposals"].logits(tables.proposals(networks, p_error)))
        trees = tables.trees(p_error, p_missing)
        grade, p_correct = (sigmoid(stages[name].logits(trees)) for name in ("grade", "correct"))
        # A whole parse is no likelier to be right than its weakest part.
        weakest = sigmoid(-np.maximum(trees.numbers["worst"], trees.numbers["worst_missing"]))
        p_correct = np.minimum(p_correct, np.minimum(weakest, grade))
        p_error = _with_unscored(evidence.batch, p_error, p_missing)
        return Judgement(
            evidence,
            word_odds,
            p_error,
            p_missing,
            100 * grade,
            p_correct,
            self.accept,
            self.margin or _MARGINS[evidence.batch.arcs.kind],
        )


def _with_unscored(batch: TreeBatch, p_error: Floats, p_missing: Floats) -> Floats:
    """A phrase that treebanks may leave out, such as NML, is wrong only if it crosses one."""
    scored = batch.attachments.scored
    if scored.all() or not batch.networks:
        return p_error
    conflicts = batch.networks.conflicts
    crossing = p_missing[conflicts.proposals] * ~conflicts.relabels
    return np.where(scored, p_error, max_by(conflicts.attachments, crossing, len(scored)))
