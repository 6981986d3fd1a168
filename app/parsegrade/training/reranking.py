"""The averaged perceptron (Collins 2002) that chooses among candidates."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from parsegrade.evaluation.gold import Judged
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.reranker import Reranker, is_k_best, list_features
from parsegrade.grading.scored import scored_parses
from parsegrade.syntax.accuracy import match
from parsegrade.training.labelled import Labelled, LabelledBatch

_EPOCHS = 12
_STEP = 0.004
_FEWEST_LISTS = 100
_BATCH = 30


class Ranking(NamedTuple):
    """One sentence's candidates: their features, and how many attachments each has wrong."""

    unscored: list[dict[str, float]]
    scored: list[dict[str, float]] | None
    """With the parser's scores, if one parser gave them all."""
    losses: list[float]


def rankings(lists: Sequence[Judged], bundle: Bundle, combiner: Combiner) -> Iterator[Ranking]:
    """Every candidate must have a tree of gold's kind and words."""
    for start in range(0, len(lists), _BATCH):
        batch = lists[start : start + _BATCH]
        examples = [Labelled(c, gold) for sentence, gold in batch for c in sentence.candidates]
        scored = scored_parses(combiner.judge(LabelledBatch.of(examples, bundle).evidence))
        for sentence, gold in batch:
            rivals = list(islice(scored, len(sentence.candidates)))
            matches = (match(rival.tree, gold) for rival in rivals)
            yield Ranking(
                list_features(rivals, is_scored=False),
                list_features(rivals, is_scored=True) if is_k_best(rivals) else None,
                [(m.proposed + m.expected) / 2 - m.matched for m in matches],
            )


def fit_reranker(lists: Sequence[Ranking]) -> Reranker | None:
    """None if there are too few lists to do better than the grade."""
    if len(lists) < _FEWEST_LISTS:
        return None
    unscored = fit_weights([(each.unscored, each.losses) for each in lists])
    k_best = [(each.scored, each.losses) for each in lists if each.scored]
    return Reranker(fit_weights(k_best) if len(k_best) >= _FEWEST_LISTS else unscored, unscored)


def fit_weights(
    lists: Sequence[tuple[list[dict[str, float]], list[float]]], only: Sequence[str] = ()
) -> dict[str, float]:
    """Update against the candidate that most outscores its loss, and average over all steps."""
    listed = [features for features, _ in lists]
    names = [name for name in listed[0][0] if not only or name in only]
    matrices = [np.array([[row[name] for name in names] for row in rows]) for rows in listed]
    spreads = np.vstack([m - m.mean(axis=0) for m in matrices]).std(axis=0)
    scales = np.divide(1, spreads, out=np.zeros(len(names)), where=spreads > 1e-6)
    weights, total = np.zeros(len(names)), np.zeros(len(names))
    random = np.random.default_rng(0)
    for _ in range(_EPOCHS):
        for index in random.permutation(len(lists)):
            matrix, losses = matrices[index] * scales, np.array(lists[index][1])
            scores = matrix @ weights
            weights += _STEP * (
                matrix[(scores - losses).argmax()] - matrix[(scores + losses).argmax()]
            )
            total += weights
    averaged = total * scales / (_EPOCHS * len(lists))
    return dict(zip(names, averaged.round(6).tolist(), strict=True))
