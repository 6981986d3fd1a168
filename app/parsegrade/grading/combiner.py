"""From the signals' evidence to calibrated probabilities."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from parsegrade.features import Floats, Table, sigmoid
from parsegrade.grading.classifiers import Classifier
from parsegrade.grading.evidence import Evidence
from parsegrade.grading.judgement import Judgement
from parsegrade.grading.tables import Tables
from parsegrade.signals.protocol import TreeBatch
from parsegrade.syntax.ragged import max_by


@dataclass(frozen=True)
class Combiner:
    """For one kind of tree. Each stage is a classifier that sees the stages before it."""

    stages: dict[str, Classifier]
    accept: float
    """The `p_correct` that gave the best filter F-score in calibration."""
    margin: float | None = None
    """How much likelier the better tree's changes must be, on average, for repair to make them."""
    precisions: dict[str, Floats] = field(default_factory=dict)
    """For `parse` and `rc`, rising thresholds over the precision that each assures: (2, n)."""

    @classmethod
    def load(cls, path: Path) -> Self:
        parts: dict[str, dict[str, Any]] = {}
        with np.load(path) as stored:
            for key in stored:
                part, _, name = key.rpartition("/")
                parts.setdefault(part, {})[name] = stored[key]
        numbers = {name: float(number) for name, number in parts.pop("").items()}
        precisions = parts.pop("precisions", {})
        stages = {name: Classifier.from_arrays(arrays) for name, arrays in parts.items()}
        return cls(stages, numbers["accept"], numbers.get("margin"), precisions)

    def save(self, path: Path) -> None:
        parts = {name: stage.arrays() for name, stage in self.stages.items()}
        arrays: dict[str, Any] = {"accept": self.accept}
        arrays |= {} if self.margin is None else {"margin": self.margin}
        for part, named in (parts | {"precisions": self.precisions}).items():
            arrays |= {f"{part}/{name}": array for name, array in named.items()}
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
        p_error = with_unscored(evidence.batch, p_error, p_missing)
        p_correct = bounded(p_correct, grade, trees)
        return Judgement(
            self, evidence, word_odds, p_error, p_missing, trees, 100 * grade, p_correct
        )


def bounded(p_correct: Floats, grade: Floats, trees: Table) -> Floats:
    """A whole parse is no likelier to be right than its weakest part. `grade` is 0-1."""
    weakest = sigmoid(-np.maximum(trees.numbers["worst"], trees.numbers["worst_missing"]))
    return np.minimum(p_correct, np.minimum(weakest, grade))


def with_unscored(batch: TreeBatch, p_error: Floats, p_missing: Floats) -> Floats:
    """A phrase that treebanks may leave out, such as NML, is wrong only if it crosses one."""
    scored = batch.attachments.scored
    if scored.all() or not batch.networks:
        return p_error
    conflicts = batch.networks.conflicts
    crossing = p_missing[conflicts.proposals] * ~conflicts.relabels
    return np.where(scored, p_error, max_by(conflicts.attachments, crossing, len(scored)))
