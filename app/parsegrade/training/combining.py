"""Fitting a combiner, stage by stage, on parses whose gold trees are known."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from parsegrade.errors import ParsegradeError
from parsegrade.evaluation import measures
from parsegrade.features import Floats, Table, sigmoid
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.classifiers import Classifier
from parsegrade.grading.combiner import Combiner
from parsegrade.syntax.ragged import Indexes
from parsegrade.training.classifiers import Capacity, concatenate, cross_fit
from parsegrade.training.labelled import Labelled, LabelledBatch

CAPACITIES = {
    "words": Capacity(hidden=8, steps=1200),
    "attachments": Capacity(hidden=32, steps=4000),
    "proposals": Capacity(hidden=24, steps=4000),
}
_FEWEST_MISTAKES = 5
_BATCH = 300


class Rows(NamedTuple):
    """One batch's share of one stage."""

    table: Table
    truth: NDArray[np.generic]
    tree_of: Indexes
    counted: NDArray[np.bool_] | bool = True


def label_batches(examples: Iterable[Labelled], bundle: Bundle) -> list[LabelledBatch]:
    ordered = sorted(examples, key=lambda each: each.gold.forms)  # A sentence's parses share work.
    starts = tqdm(range(0, len(ordered), _BATCH), "evidence", leave=False, disable=None)
    return [LabelledBatch.of(ordered[start : start + _BATCH], bundle) for start in starts]


class Fitting:
    """Fits the stages in turn. Each returns cross-validated predictions, batch by batch."""

    def __init__(self, batches: Sequence[LabelledBatch]) -> None:
        self._batches = batches
        self._stages: dict[str, Classifier] = {}

    def combiner(self) -> tuple[Combiner, dict[str, float]]:
        """Fit every stage. The figures are for all the batches' typical parses together."""
        if (mistakes := sum(each.wrong.sum() for each in self._batches)) < _FEWEST_MISTAKES:
            raise ParsegradeError(
                "too-few-mistakes",
                f"calibration needs at least {_FEWEST_MISTAKES} wrong attachments to learn from, "
                f"got {mistakes}; give more sentences, or a parser's real output",
            )
        evidence = self._batches[0].evidence
        p_error = self.fit_attachments({name: self.fit_signal(name) for name in evidence.by_word})
        p_missing = [np.zeros(0, np.float32)] * len(p_error)
        if evidence.batch.networks:
            p_missing = self.fit_proposals(p_error)
        grade, p_correct = map(np.concatenate, self.fit_trees(p_error, p_missing))
        figures = self._figures(np.concatenate(p_error), grade)
        return Combiner(self._stages, self._best_threshold(p_correct)), figures

    def fit_signal(self, name: str) -> list[Floats]:
        rows = [
            Rows(
                Table(each.evidence.by_word[name]),
                each.wrong_words,
                each.evidence.batch.arcs.tree_of,
            )
            for each in self._batches
        ]
        return self._fit(name, rows, "words")

    def fit_attachments(self, word_odds: Mapping[str, list[Floats]]) -> list[Floats]:
        rows = []
        for index, each in enumerate(self._batches):
            odds = {name: by_batch[index] for name, by_batch in word_odds.items()}
            units = each.evidence.batch.attachments
            rows.append(
                Rows(each.tables.attachments(odds), each.wrong, units.tree_of, units.scored)
            )
        held_out = zip(self._fit("attachments", rows), rows, strict=True)
        return [sigmoid(logits) * part.counted for logits, part in held_out]

    def fit_proposals(self, p_errors: list[Floats]) -> list[Floats]:
        rows = [
            Rows(
                each.tables.proposals(networks, p_error),
                each.in_gold(networks.proposals),
                networks.proposals.tree_of,
            )
            for each, p_error in zip(self._batches, p_errors, strict=True)
            if (networks := each.evidence.batch.networks)
        ]
        return list(map(sigmoid, self._fit("proposals", rows)))

    def fit_trees(
        self, p_errors: list[Floats], p_missing: list[Floats]
    ) -> tuple[list[Floats], list[Floats]]:
        grades, correct = [], []
        for each, *chances in zip(self._batches, p_errors, p_missing, strict=True):
            table, trees = each.tables.trees(*chances), np.arange(len(each.examples))
            grades.append(Rows(table, each.f_scores / 100, trees))
            correct.append(Rows(table, each.f_scores >= 100, trees))
        fitted = self._fit("grade", grades), self._fit("correct", correct)
        return list(map(sigmoid, fitted[0])), list(map(sigmoid, fitted[1]))

    def _fit(self, stage: str, rows: Sequence[Rows], capacity: str = "") -> list[Floats]:
        parts = list(zip(self._batches, rows, strict=True))
        self._stages[stage], logits = cross_fit(
            concatenate([part.table for part in rows]),
            np.concatenate([part.truth for part in rows]).astype(np.float32),
            np.concatenate([each.weights[part.tree_of] * part.counted for each, part in parts]),
            np.concatenate([each.folds[part.tree_of] for each, part in parts]),
            CAPACITIES.get(capacity or stage, Capacity()),
        )
        return np.split(logits, np.cumsum([len(part.tree_of) for part in rows])[:-1])

    def _figures(self, p_error: Floats, grade: Floats) -> dict[str, float]:
        batches = self._batches
        units = [(each.evidence.batch.attachments, each.typical) for each in batches]
        scored = np.concatenate([rows.scored & typical[rows.tree_of] for rows, typical in units])
        wrong, p_error = np.concatenate([each.wrong for each in batches])[scored], p_error[scored]
        f_scores = np.concatenate([each.f_scores for each in batches])
        typical = np.concatenate([each.typical for each in batches])
        figures = {
            "error_rate": wrong.mean(),
            "auroc": measures.auroc(wrong, p_error),
            "average_precision": measures.average_precision(wrong, p_error),
            "calibration_error": measures.calibration_error(wrong, p_error),
            "grade_mae": np.abs(100 * grade - f_scores)[typical].mean(),
        }
        return {name: round(float(v), 3) for name, v in figures.items() if np.isfinite(v)}

    def _best_threshold(self, p_correct: Floats) -> float:
        """With calibrated chances, F is best at half its own best value."""
        weights = np.concatenate([each.weights * each.typical for each in self._batches])
        correct = np.concatenate([each.f_scores >= 100 for each in self._batches]) * weights
        order = np.argsort(-p_correct)
        f_scores = 2 * correct[order].cumsum() / (weights[order].cumsum() + correct.sum())
        return round(max(float(f_scores.max()) / 2, 0.05), 2)
