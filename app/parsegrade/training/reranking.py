"""The averaged perceptron (Collins 2002) that chooses among candidates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from parsegrade.evaluation.gold import Judged
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.reranker import Contender, Reranker, is_k_best, list_features, tree_features
from parsegrade.grading.signals import Signals
from parsegrade.grading.tables import Tables
from parsegrade.syntax.accuracy import match

_EPOCHS = 12
_STEP = 0.004
_FEWEST_LISTS = 100
_BATCH = 30


class Contest(NamedTuple):
    """One sentence's candidates, and how many attachments each has wrong or lacks."""

    contenders: list[Contender]
    losses: list[float]

    def without_scores(self) -> "Contest":
        bare = [c._replace(candidate=replace(c.candidate, score=None)) for c in self.contenders]
        return self._replace(contenders=bare)


def prepare_contests(
    signals: Signals, combiner: Combiner, lists: Sequence[Judged]
) -> Iterator[Contest]:
    """Every candidate must have a tree, in the bundle's scheme."""
    for start in range(0, len(lists), _BATCH):
        batch = lists[start : start + _BATCH]
        trees = [c.tree for sentence, _ in batch for c in sentence.candidates if c.tree]
        hearing = signals.hear((tree.forms for tree in trees), trees[0].kind)
        features = iter(tree_features(combiner.judge(Tables(signals.examine(trees, hearing)))))
        for sentence, gold in batch:
            contenders = [
                Contender(c, c.tree, next(features)) for c in sentence.candidates if c.tree
            ]
            matches = (match(contender.tree, gold) for contender in contenders)
            yield Contest(contenders, [(m.proposed + m.expected) / 2 - m.matched for m in matches])


def fit_reranker(contests: Sequence[Contest]) -> Reranker | None:
    """None if there are too few lists to do better than the grade."""
    if len(contests) < _FEWEST_LISTS:
        return None
    unscored = fit_weights([contest.without_scores() for contest in contests])
    k_best = [contest for contest in contests if is_k_best(contest.contenders)]
    return Reranker(fit_weights(k_best) if len(k_best) >= _FEWEST_LISTS else unscored, unscored)


def fit_weights(contests: Sequence[Contest], only: Sequence[str] = ()) -> dict[str, float]:
    """Update against the candidate that most outscores its loss, and average over all steps."""
    listed = [list_features(contest.contenders) for contest in contests]
    names = [name for name in listed[0][0] if not only or name in only]
    matrices = [np.array([[row[name] for name in names] for row in rows]) for rows in listed]
    spreads = np.vstack([m - m.mean(axis=0) for m in matrices]).std(axis=0)
    scales = np.divide(1, spreads, out=np.zeros(len(names)), where=spreads > 1e-6)
    weights, total = np.zeros(len(names)), np.zeros(len(names))
    random = np.random.default_rng(0)
    for _ in range(_EPOCHS):
        for index in random.permutation(len(contests)):
            matrix, losses = matrices[index] * scales, np.array(contests[index].losses)
            scores = matrix @ weights
            weights += _STEP * (
                matrix[(scores - losses).argmax()] - matrix[(scores + losses).argmax()]
            )
            total += weights
    averaged = total * scales / (_EPOCHS * len(contests))
    return dict(zip(names, averaged.round(6).tolist(), strict=True))
