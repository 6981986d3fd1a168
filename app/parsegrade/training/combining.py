"""Fitting a combiner, stage by stage, on parses whose gold trees are known."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from parsegrade.errors import ParsegradeError
from parsegrade.evaluation import measures
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.models import Classifier, Table
from parsegrade.grading.signals import Signals
from parsegrade.grading.tables import Tables
from parsegrade.signals.ensemble.claims import Claims, Keys
from parsegrade.signals.features import Floats, sigmoid
from parsegrade.syntax.accuracy import match, wrong_attachments
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.ragged import Indexes
from parsegrade.syntax.trees import ROOT, Tree
from parsegrade.syntax.words import fold
from parsegrade.training.classifiers import Capacity, concatenate, cross_fit

CAPACITIES = {
    "anomaly": Capacity(hidden=12, steps=2000),
    "semantic": Capacity(hidden=6, steps=1200),
    "affinity": Capacity(hidden=6, steps=1200),
    "attachments": Capacity(hidden=32, steps=4000),
    "proposals": Capacity(hidden=24, steps=4000),
}
_FOLDS = 5
_FEWEST_MISTAKES = 5
_BATCH = 300


class Parse(NamedTuple):
    """A tree in the bundle's scheme, its gold tree, and how much it counts."""

    tree: Tree
    gold: Tree
    weight: float = 1.0
    is_typical: bool = True
    """Whether it is a parser's first choice. Only those count towards figures and thresholds."""


@dataclass
class Lesson:
    """A batch's evidence, with the truth that each stage should predict."""

    parses: Sequence[Parse]
    tables: Tables
    keys: Keys | None

    @cached_property
    def wrong(self) -> NDArray[np.bool_]:
        flags = (wrong_attachments(parse.tree, parse.gold) for parse in self.parses)
        return np.array([bool(flag) for each in flags for flag in each], np.bool_)

    @cached_property
    def wrong_words(self) -> NDArray[np.bool_]:
        """A word's pair is wrong if its head is, or the attachment that makes it."""
        evidence = self.tables.evidence
        made_by, gold = evidence.attachments.made_by, Arcs.of([p.gold for p in self.parses])
        made_wrongly = np.append(self.wrong, False)[made_by] & (made_by != ROOT)
        wrong: NDArray[np.bool_] = (evidence.arcs.heads != gold.heads) | made_wrongly
        return wrong

    @cached_property
    def missing(self) -> NDArray[np.bool_]:
        ensemble = self.tables.evidence.ensemble
        assert ensemble
        assert self.keys
        gold = set(_spelt(Claims.of([parse.gold for parse in self.parses], self.keys)))
        return np.array([claim in gold for claim in _spelt(ensemble.proposals)], np.bool_)

    @cached_property
    def f_scores(self) -> Floats:
        return np.array([match(p.tree, p.gold).f_score for p in self.parses], np.float32)

    @cached_property
    def weights(self) -> Floats:
        return np.array([parse.weight for parse in self.parses], np.float32)

    @cached_property
    def typical(self) -> NDArray[np.bool_]:
        return np.array([parse.is_typical for parse in self.parses])

    @cached_property
    def folds(self) -> Indexes:
        """By words, so that all the parses of a sentence are held out together."""
        texts = ("".join(map(fold, parse.gold.forms)) for parse in self.parses)
        return np.array([zlib.crc32(text.encode()) % _FOLDS for text in texts])


class Rows(NamedTuple):
    """One lesson's share of one stage."""

    table: Table
    truth: NDArray[np.generic]
    tree_of: Indexes
    counted: NDArray[np.bool_] | bool = True


def prepare_lessons(signals: Signals, parses: Sequence[Parse]) -> list[Lesson]:
    kind = parses[0].tree.kind
    keys = signals.ensemble.keys[kind] if signals.ensemble else None
    ordered = sorted(parses, key=lambda parse: parse.tree.forms)  # The networks read each once.
    lessons = []
    for start in tqdm(range(0, len(ordered), _BATCH), f"{kind} evidence", disable=None):
        batch = ordered[start : start + _BATCH]
        trees = [parse.tree for parse in batch]
        hearing = signals.hear((tree.forms for tree in trees), kind)
        lessons.append(Lesson(batch, Tables(signals.examine(trees, hearing)), keys))
    return lessons


class Fitting:
    """Fits the stages in turn. Each returns cross-validated predictions, lesson by lesson."""

    def __init__(self, lessons: Sequence[Lesson]) -> None:
        self._lessons = lessons
        self._stages: dict[str, Classifier] = {}

    def combiner(self) -> tuple[Combiner, dict[str, float]]:
        """Fit every stage. The figures are for all the lessons' typical parses together."""
        if (mistakes := sum(each.wrong.sum() for each in self._lessons)) < _FEWEST_MISTAKES:
            raise ParsegradeError(
                "too-few-mistakes",
                f"calibration needs at least {_FEWEST_MISTAKES} wrong attachments to learn from, "
                f"got {mistakes}; give more sentences, or a parser's real output",
            )
        evidence = self._lessons[0].tables.evidence
        p_error = self.fit_attachments({name: self.fit_signal(name) for name in evidence.by_word})
        p_missing = [np.zeros(0, np.float32)] * len(p_error)
        if evidence.ensemble:
            p_missing = self.fit_proposals(p_error)
        grade, p_correct = map(np.concatenate, self.fit_trees(p_error, p_missing))
        figures = self._figures(np.concatenate(p_error), grade)
        return Combiner(self._stages, self._best_threshold(p_correct)), figures

    def fit_signal(self, name: str) -> list[Floats]:
        rows = [
            Rows(each.tables.words(name), each.wrong_words, each.tables.evidence.arcs.tree_of)
            for each in self._lessons
        ]
        return self._fit(name, rows)

    def fit_attachments(self, word_odds: Mapping[str, list[Floats]]) -> list[Floats]:
        rows = []
        for index, each in enumerate(self._lessons):
            odds = {name: by_lesson[index] for name, by_lesson in word_odds.items()}
            units = each.tables.evidence.attachments
            rows.append(
                Rows(each.tables.attachments(odds), each.wrong, units.tree_of, units.scored)
            )
        held_out = zip(self._fit("attachments", rows), rows, strict=True)
        return [sigmoid(logits) * part.counted for logits, part in held_out]

    def fit_proposals(self, p_errors: list[Floats]) -> list[Floats]:
        rows = [
            Rows(each.tables.proposals(p_error), each.missing, ensemble.proposals.tree_of)
            for each, p_error in zip(self._lessons, p_errors, strict=True)
            if (ensemble := each.tables.evidence.ensemble)
        ]
        return list(map(sigmoid, self._fit("proposals", rows)))

    def fit_trees(
        self, p_errors: list[Floats], p_missing: list[Floats]
    ) -> tuple[list[Floats], list[Floats]]:
        grades, correct = [], []
        for each, *chances in zip(self._lessons, p_errors, p_missing, strict=True):
            table, trees = each.tables.trees(*chances), np.arange(len(each.parses))
            grades.append(Rows(table, each.f_scores / 100, trees))
            correct.append(Rows(table, each.f_scores >= 100, trees))
        fitted = self._fit("grade", grades), self._fit("correct", correct)
        return list(map(sigmoid, fitted[0])), list(map(sigmoid, fitted[1]))

    def _fit(self, stage: str, rows: Sequence[Rows]) -> list[Floats]:
        parts = list(zip(self._lessons, rows, strict=True))
        self._stages[stage], logits = cross_fit(
            concatenate([part.table for part in rows]),
            np.concatenate([part.truth for part in rows]).astype(np.float32),
            np.concatenate([each.weights[part.tree_of] * part.counted for each, part in parts]),
            np.concatenate([each.folds[part.tree_of] for each, part in parts]),
            CAPACITIES.get(stage, Capacity()),
        )
        return np.split(logits, np.cumsum([len(part.tree_of) for part in rows])[:-1])

    def _figures(self, p_error: Floats, grade: Floats) -> dict[str, float]:
        lessons = self._lessons
        units = [(each.tables.evidence.attachments, each.typical) for each in lessons]
        scored = np.concatenate([rows.scored & typical[rows.tree_of] for rows, typical in units])
        wrong, p_error = np.concatenate([each.wrong for each in lessons])[scored], p_error[scored]
        f_scores = np.concatenate([each.f_scores for each in lessons])
        typical = np.concatenate([each.typical for each in lessons])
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
        weights = np.concatenate([each.weights * each.typical for each in self._lessons])
        correct = np.concatenate([each.f_scores >= 100 for each in self._lessons]) * weights
        order = np.argsort(-p_correct)
        f_scores = 2 * correct[order].cumsum() / (weights[order].cumsum() + correct.sum())
        return round(max(float(f_scores.max()) / 2, 0.05), 2)


def _spelt(claims: Claims) -> Iterator[tuple[int, ...]]:
    columns = (claims.tree_of, claims.rows, claims.columns, claims.keys)
    return zip(*(column.tolist() for column in columns), strict=True)
