"""From the signals' evidence to calibrated probabilities."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from parsegrade.grading.models import Classifier
from parsegrade.grading.tables import Tables
from parsegrade.signals.features import Floats, sigmoid
from parsegrade.syntax.ragged import max_by


@dataclass(frozen=True)
class Judgement:
    tables: Tables
    word_odds: dict[str, Floats]
    """For each signal alone, the log odds that each word's head-argument pair is wrong."""
    p_error: Floats
    """For each attachment."""
    p_missing: Floats
    """For each proposal, the chance that the right tree has it."""
    grade: Floats
    p_correct: Floats


@dataclass(frozen=True)
class Combiner:
    """For one kind of tree. Each stage is a classifier that sees the stages before it."""

    stages: dict[str, Classifier]
    accept: float
    """The `p_correct` that gave the best filter F-score in calibration."""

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

    def judge(self, tables: Tables) -> Judgement:
        stages, evidence = self.stages, tables.evidence
        word_odds = {name: stages[name].logits(tables.words(name)) for name in evidence.by_word}
        p_error = sigmoid(stages["attachments"].logits(tables.attachments(word_odds)))
        p_error *= evidence.attachments.scored
        p_missing = np.zeros(0, np.float32)
        if evidence.ensemble:
            p_missing = sigmoid(stages["proposals"].logits(tables.proposals(p_error)))
        trees = tables.trees(p_error, p_missing)
        grade, p_correct = (sigmoid(stages[name].logits(trees)) for name in ("grade", "correct"))
        # A whole parse is no likelier to be right than its weakest part.
        weakest = sigmoid(-np.maximum(trees.numbers["worst"], trees.numbers["worst_missing"]))
        p_correct = np.minimum(p_correct, np.minimum(weakest, grade))
        p_error = _with_unscored(tables, p_error, p_missing)
        return Judgement(tables, word_odds, p_error, p_missing, 100 * grade, p_correct)


def _with_unscored(tables: Tables, p_error: Floats, p_missing: Floats) -> Floats:
    """A phrase that treebanks may leave out, such as NML, is wrong only if it crosses one."""
    scored = tables.evidence.attachments.scored
    if scored.all() or not tables.evidence.ensemble:
        return p_error
    conflicts = tables.conflicts
    crossing = p_missing[conflicts.proposals] * ~conflicts.relabels
    return np.where(scored, p_error, max_by(conflicts.attachments, crossing, len(scored)))
