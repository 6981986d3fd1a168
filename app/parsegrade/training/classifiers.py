"""Fitting the combiner's classifiers with scikit-learn."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier

from parsegrade.features import Floats, Table
from parsegrade.grading.classifiers import Classifier, Layout
from parsegrade.syntax.ragged import Indexes

_BATCH = 256
_ANCHOR_SHARES = (0.0, 0.25, 0.5, 0.75)


@dataclass(frozen=True)
class Capacity:
    hidden: int = 0
    """With none, a logistic regression."""
    penalty: float = 0.05
    steps: int = 3000
    rarest: int = 60
    """The fewest rows in which a category must occur."""
    emphasis: float = 1.0
    """What a category's input is worth in training, which eases the penalty on its weights."""
    anchors: tuple[str, ...] = ()
    """The numbers of a logistic regression that is averaged with the perceptron.

    The few mistakes that the networks are sure of decide the top of a ranking, and there a
    perceptron's many inputs are mostly noise.
    """


def concatenate(tables: Sequence[Table]) -> Table:
    first = tables[0]
    return Table(
        {name: np.concatenate([t.numbers[name] for t in tables]) for name in first.numbers},
        {name: np.concatenate([t.categories[name] for t in tables]) for name in first.categories},
    )


def cross_fit(
    table: Table, targets: Floats, weights: Floats, folds: Indexes, capacity: Capacity
) -> tuple[Classifier, Floats]:
    """The mean of one model for each fold, and each row's logit from the model that never saw it.

    Later stages are fitted on those logits, which are as uncertain as the ones they will meet.
    """
    layout = _layout(table, capacity.rarest)
    matrix = layout.matrix(table)
    scales = np.full(layout.width, capacity.emphasis, np.float32)
    scales[: len(layout.numbers)] = 1
    held_out = np.zeros(len(table), np.float32)
    models = []
    for fold in np.unique(folds):
        seen = folds != fold
        (first, bias), *rest = fit_layers(
            matrix[seen] * scales, targets[seen], weights[seen], capacity, int(fold)
        )
        model = Classifier(layout, [(first * scales[:, None], bias), *rest])
        held_out[~seen] = model.forward(matrix[~seen])
        models.append(model)
    if not (anchors := {n: table.numbers[n] for n in capacity.anchors if n in table.numbers}):
        return _average(models), held_out
    anchor, steady = cross_fit(Table(anchors), targets, weights, folds, Capacity())
    blends = {share: share * steady + (1 - share) * held_out for share in _ANCHOR_SHARES}
    share = min(blends, key=lambda s: weights @ (np.logaddexp(0, blends[s]) - targets * blends[s]))
    return _anchored(_average(models), anchor, share), blends[share]


def _anchored(perceptron: Classifier, anchor: Classifier, share: float) -> Classifier:
    """The anchor joins the hidden layer as two units, since x = max(x, 0) - max(-x, 0)."""
    (weights, biases), (last, last_bias) = perceptron.layers
    ((slopes, intercept),) = anchor.layers
    column = np.zeros((len(weights), 1), np.float32)
    column[[perceptron.layout.numbers.index(name) for name in anchor.layout.numbers]] = slopes
    hidden = np.hstack([weights, column, -column]), np.hstack([biases, intercept, -intercept])
    output = np.vstack([(1 - share) * last, share, -share], dtype=np.float32)
    return Classifier(perceptron.layout, [hidden, (output, (1 - share) * last_bias)])


def fit_layers(
    matrix: Floats, targets: Floats, weights: Floats, capacity: Capacity, seed: int = 0
) -> list[tuple[Floats, Floats]]:
    """`targets` may be fractions. Each class also gets one faint row, so that both exist."""
    matrix = np.vstack([matrix, np.zeros((1, matrix.shape[1]), np.float32)])
    targets = np.append(targets, 0.5)
    shares = np.append(weights, 0.1) * np.array([1 - targets, targets])
    classes, rows = np.nonzero(shares)
    model = _estimator(capacity, len(rows), seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(matrix[rows], classes, sample_weight=shares[classes, rows].astype(np.float32))
    return layers_of(model)


def layers_of(model: MLPClassifier | LogisticRegression) -> list[tuple[Floats, Floats]]:
    if isinstance(model, MLPClassifier):
        layers = list(zip(model.coefs_, model.intercepts_, strict=True))
    else:
        layers = [(model.coef_.T, model.intercept_)]
    return [(weights.astype(np.float32), bias.astype(np.float32)) for weights, bias in layers]


def _estimator(capacity: Capacity, rows: int, seed: int) -> MLPClassifier | LogisticRegression:
    if not capacity.hidden:
        return LogisticRegression(solver="newton-cholesky")
    return MLPClassifier(
        (capacity.hidden,),
        alpha=capacity.penalty,
        batch_size=min(_BATCH, rows),
        max_iter=min(max(round(capacity.steps * _BATCH / rows), 2), 40),
        random_state=seed,
    )


def _layout(table: Table, rarest: int) -> Layout:
    numbers = np.array(list(table.numbers.values()), np.float32)
    columns = count(len(numbers))
    categories = {
        name: {value: next(columns) for value, n in Counter(values).items() if n >= rarest}
        for name, values in table.categories.items()
    }
    measures = (np.min, np.max, np.mean, np.std)
    bounds: NDArray[np.float32] = np.array([measure(numbers, axis=1) for measure in measures])
    bounds[3] = bounds[3].clip(1e-3)
    return Layout(list(table.numbers), categories, bounds)


def _average(models: Sequence[Classifier]) -> Classifier:
    """One model whose logit is the models' mean: their hidden layers stand side by side."""
    (first_weights, first_biases), *rest = (
        zip(*layer, strict=True) for layer in zip(*(m.layers for m in models), strict=True)
    )
    if not rest:
        layers = [(np.mean(first_weights, axis=0), np.mean(first_biases, axis=0))]
    else:
        weights, biases = rest[0]
        layers = [
            (np.hstack(first_weights), np.hstack(first_biases)),
            (np.vstack(weights) / len(models), np.mean(biases, axis=0)),
        ]
    return Classifier(models[0].layout, layers)
