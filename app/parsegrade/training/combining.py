"""Fitting a combiner, stage by stage, on parses whose gold trees are known."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from parsegrade.errors import ParsegradeError
from parsegrade.features import Floats, Table, sigmoid
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.classifiers import Classifier
from parsegrade.grading.combiner import Combiner, bounded, with_unscored
from parsegrade.grading.judgement import Judgement
from parsegrade.networks.parsers import ROLES
from parsegrade.syntax.ragged import Indexes
from parsegrade.training.adjusting import cross_adjust, levelled
from parsegrade.training.classifiers import Capacity, concatenate, cross_fit
from parsegrade.training.labelled import Labelled, LabelledBatch

_NETWORKS = tuple(f"{role}_odds" for role in ROLES)
CAPACITIES = {
    "attachments": Capacity(hidden=32, penalty=0.25, steps=4000, anchors=_NETWORKS),
    "proposals": Capacity(hidden=24, penalty=0.15, steps=4000),
    "pairs": Capacity(hidden=12, steps=3000),
    "queries": Capacity(hidden=8, steps=1500),
    "conjuncts": Capacity(hidden=12, steps=2500),
}
"""Any other stage is a logistic regression."""

_EMPHASES = {"dependency": 1.0, "constituency": 2.0}
"""Treebanks differ more in their brackets, and the categories tell where."""

_ONE_SIGNAL = Capacity(hidden=8, steps=1200)
_FEWEST_MISTAKES = 5
_BATCH = 300


class Rows(NamedTuple):
    """One batch's share of one stage."""

    table: Table
    truth: NDArray[np.generic]
    tree_of: Indexes
    weights: NDArray[np.bool_] | Floats | float = 1.0
    """Beside the tree's own weight."""


def label_batches(examples: Iterable[Labelled], bundle: Bundle) -> list[LabelledBatch]:
    ordered = sorted(examples, key=lambda each: each.gold.forms)  # A sentence's parses share work.
    starts = tqdm(range(0, len(ordered), _BATCH), "evidence", leave=False, disable=None)
    return [LabelledBatch.of(ordered[start : start + _BATCH], bundle) for start in starts]


class Fitting:
    """Fits the stages in turn. Each returns cross-validated predictions, batch by batch.

    A stage that `start` has is adjusted, and not fitted afresh.
    """

    def __init__(self, batches: Sequence[LabelledBatch], start: Combiner | None = None) -> None:
        self.batches = batches
        self.stages: dict[str, Classifier] = dict(start.stages) if start else {}

    def fit_grades(self) -> list[Judgement]:
        """Fit every stage up to the grade, and judge each parse without having seen it."""
        if (mistakes := sum(each.wrong.sum() for each in self.batches)) < _FEWEST_MISTAKES:
            raise ParsegradeError(
                "too-few-mistakes",
                f"calibration needs at least {_FEWEST_MISTAKES} wrong attachments to learn from, "
                f"got {mistakes}; give more sentences, or a parser's real output",
            )
        word_odds = {name: self.fit_signal(name) for name in self.batches[0].evidence.by_word}
        p_error = self.fit_attachments(word_odds)
        p_missing = self._fit_proposals(p_error)
        trees = [
            b.tables.trees(*own) for b, *own in zip(self.batches, p_error, p_missing, strict=True)
        ]
        grades = self.fit_trees("grade", trees, [each.f_scores / 100 for each in self.batches])
        correct = self.fit_trees("correct", trees, [each.f_scores >= 100 for each in self.batches])
        return [
            Judgement(
                Combiner({}, accept=0.5),
                each.evidence,
                {name: odds[n] for name, odds in word_odds.items()},
                with_unscored(each.evidence.batch, p_error[n], p_missing[n]),
                p_missing[n],
                trees[n],
                100 * grades[n],
                bounded(correct[n], grades[n], trees[n]),
            )
            for n, each in enumerate(self.batches)
        ]

    def fit_signal(self, name: str) -> list[Floats]:
        """Log odds. It is never adjusted, so that the stage above it keeps its inputs."""
        tables = [Table(each.evidence.by_word[name]) for each in self.batches]
        if name in self.stages:
            return list(map(self.stages[name].logits, tables))
        rows = [
            Rows(table, each.wrong_words, each.evidence.batch.arcs.tree_of, each.stable)
            for table, each in zip(tables, self.batches, strict=True)
        ]
        return self.fit(name, rows, _ONE_SIGNAL)

    def fit_attachments(self, word_odds: Mapping[str, list[Floats]]) -> list[Floats]:
        rows, scored = [], []
        for index, each in enumerate(self.batches):
            table = each.tables.attachments({name: odds[index] for name, odds in word_odds.items()})
            units = each.evidence.batch.attachments
            weights = each.stable[units.words] * units.scored
            rows.append(Rows(table, each.wrong, units.tree_of, weights))
            scored.append(units.scored)
        kind = self.batches[0].evidence.batch.arcs.kind
        capacity = replace(CAPACITIES["attachments"], emphasis=_EMPHASES[kind])
        held_out = zip(self.fit("attachments", rows, capacity), scored, strict=True)
        return [sigmoid(logits) * is_scored for logits, is_scored in held_out]

    def _fit_proposals(self, p_errors: list[Floats]) -> list[Floats]:
        rows = []
        for each, p_error in zip(self.batches, p_errors, strict=True):
            if not (networks := each.evidence.batch.networks):
                return [np.zeros(0, np.float32)] * len(p_errors)
            table, proposals = each.tables.proposals(networks, p_error), networks.proposals
            words = each.evidence.batch.arcs.offsets[proposals.tree_of] + proposals.rows
            rows.append(Rows(table, each.in_gold(proposals), proposals.tree_of, each.stable[words]))
        return list(map(sigmoid, self.fit("proposals", rows)))

    def fit_trees(
        self, stage: str, tables: Sequence[Table], truths: Sequence[NDArray[np.generic]]
    ) -> list[Floats]:
        rows = [Rows(t, truth, np.arange(len(t))) for t, truth in zip(tables, truths, strict=True)]
        return list(map(sigmoid, self.fit(stage, rows)))

    def fit(
        self, stage: str, rows: Sequence[Rows], capacity: Capacity | None = None
    ) -> list[Floats]:
        """Log odds."""
        parts = list(zip(self.batches, rows, strict=True))
        data = (
            concatenate([part.table for part in rows]),
            np.concatenate([part.truth for part in rows]).astype(np.float32),
            np.concatenate([each.weights[part.tree_of] * part.weights for each, part in parts]),
            np.concatenate([each.folds[part.tree_of] for each, part in parts]),
        )
        if stage in self.stages:
            self.stages[stage], logits = cross_adjust(*data, self.stages[stage])
        else:
            capacity = capacity or CAPACITIES.get(stage, Capacity())
            model, logits = cross_fit(*data, capacity)
            # Gold and spoilt trees teach the ranking, but they would skew the chances.
            typical = np.concatenate([each.typical[part.tree_of] for each, part in parts])
            self.stages[stage], logits = levelled(model, logits, data[1], data[2] * typical)
        return np.split(logits, np.cumsum([len(part.tree_of) for part in rows])[:-1])
