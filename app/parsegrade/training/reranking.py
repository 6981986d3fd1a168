"""Learning to choose among candidates: an averaged perceptron (Collins 2002), and their votes."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from parsegrade.features import Floats, Table
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.classifiers import Classifier
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.consensus import Pool, attachments_of, bare
from parsegrade.grading.reranker import Reranker, is_k_best, list_features
from parsegrade.grading.scored import ScoredParse, scored_parses
from parsegrade.training.classifiers import Capacity, concatenate, cross_fit
from parsegrade.training.labelled import FOLDS, Labelled, LabelledBatch
from parsegrade.training.thresholds import mistakes

_EPOCHS = 12
_STEP = 0.004
FEWEST_LISTS = 100
"""With fewer, nothing does better than the grade."""
_BATCH = 30


class Ranking(NamedTuple):
    """One sentence's candidates: their features, and how many attachments each has wrong."""

    unscored: list[dict[str, float]]
    scored: list[dict[str, float]] | None
    """With the parser's scores, if one parser gave them all."""
    losses: list[float]
    pool: Table
    """A row for each attachment that any of them holds or proposes."""
    in_gold: Floats
    weights: Floats


def rankings(
    lists: Sequence[Sequence[Labelled]], bundle: Bundle, combiner: Combiner
) -> Iterator[Ranking]:
    """Each list holds parses of one sentence, and is measured by its first one's gold tree."""
    for start in range(0, len(lists), _BATCH):
        batch = lists[start : start + _BATCH]
        evidence = LabelledBatch.of([each for rivals in batch for each in rivals], bundle).evidence
        scored = scored_parses(combiner.judge(evidence))
        yield from (_ranking(list(islice(scored, len(each))), each[0]) for each in batch)


def _ranking(rivals: Sequence[ScoredParse], truth: Labelled) -> Ranking:
    pool, gold = Pool(rivals), set(map(bare, attachments_of(truth.gold)))
    return Ranking(
        list_features(rivals, is_scored=False),
        list_features(rivals, is_scored=True) if is_k_best(rivals) else None,
        [mistakes(rival.tree, truth) for rival in rivals],
        pool.table,
        np.array([bare(each) in gold for each in pool.attachments], np.float32),
        np.array(
            [not truth.stable or truth.stable[each[0]] for each in pool.attachments], np.float32
        ),
    )


def fit_consensus(lists: Sequence[Ranking]) -> Classifier:
    """The chance that an attachment is right, given the candidates' votes."""
    folds = np.repeat(np.arange(len(lists)) % FOLDS, [len(each.in_gold) for each in lists])
    truth = np.concatenate([each.in_gold for each in lists])
    weights = np.concatenate([each.weights for each in lists])
    return cross_fit(concatenate([each.pool for each in lists]), truth, weights, folds, Capacity())[
        0
    ]


def fit_reranker(lists: Sequence[Ranking]) -> Reranker:
    unscored = fit_weights([(each.unscored, each.losses) for each in lists])
    k_best = [(each.scored, each.losses) for each in lists if each.scored]
    return Reranker(fit_weights(k_best) if len(k_best) >= FEWEST_LISTS else unscored, unscored)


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
