"""Adjusting a classifier to a little new data, without losing what it knew."""

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Floats, Table, sigmoid
from parsegrade.grading.classifiers import Classifier
from parsegrade.syntax.ragged import Indexes

_PENALTIES = (1e7, 1000.0, 100.0)
"""On changing the last layer's weights one by one. Under the first, the ranking stays as it is."""

_LEAST_GAIN = 5.0
"""In nats. A new ranking that does no better than this in cross-validation may be luck."""

_LEVEL_PENALTY = 2.0
"""On changing the slope and the intercept."""

_NEWTON_STEPS = 12


def cross_adjust(
    table: Table, targets: Floats, weights: Floats, folds: Indexes, start: Classifier
) -> tuple[Classifier, Floats]:
    """The adjusted classifier, and each row's logit from an adjustment that never saw it."""
    *lower, (last, bias) = start.layers
    units = start.layout.matrix(table)
    for layer_weights, layer_bias in lower:
        units = np.maximum(units @ layer_weights + layer_bias, 0)
    logits = (units @ last + bias)[:, 0]
    means, spreads = units.mean(axis=0), units.std(axis=0).clip(0.05)
    inputs = np.column_stack([np.ones(len(units)), logits, (units - means) / spreads])

    def held_out(penalty: float) -> Floats:
        found = logits.copy()
        for seen in (folds != fold for fold in np.unique(folds)):
            change = _change(inputs[seen], targets[seen], weights[seen], penalty)
            found[~seen] += inputs[~seen] @ change
        return found

    trials = {penalty: held_out(penalty) for penalty in _PENALTIES}
    losses = {
        p: weights @ (np.logaddexp(0, found) - targets * found) for p, found in trials.items()
    }
    losses[_PENALTIES[0]] -= _LEAST_GAIN
    penalty = min(losses, key=losses.__getitem__)
    shift, stretch, *by_unit = _change(inputs, targets, weights, penalty)
    added = np.array(by_unit) / spreads
    adjusted = (1 + stretch) * last + added[:, None], (1 + stretch) * bias + shift - added @ means
    layers = [*lower, (adjusted[0].astype(np.float32), adjusted[1].astype(np.float32))]
    return Classifier(start.layout, layers), trials[penalty]


def levelled(
    model: Classifier, logits: Floats, targets: Floats, weights: Floats
) -> tuple[Classifier, Floats]:
    """With the slope and intercept that suit these weights. The ranking stays as it is."""
    inputs = np.column_stack([np.ones(len(logits)), logits])
    shift, stretch = _change(inputs, targets, weights, _LEVEL_PENALTY).astype(np.float32)
    *lower, (last, bias) = model.layers
    layers = [*lower, ((1 + stretch) * last, (1 + stretch) * bias + shift)]
    return Classifier(model.layout, layers), (1 + stretch) * logits + shift


def _change(
    inputs: NDArray[np.floating], targets: Floats, weights: Floats, penalty: float
) -> NDArray[np.float64]:
    """A ridge logistic regression on `inputs`, (rows, columns), with column 1 as its offset."""
    penalties = np.full(inputs.shape[1], penalty)
    penalties[:2] = _LEVEL_PENALTY
    change = np.zeros(inputs.shape[1])
    for _ in range(_NEWTON_STEPS):
        chances = sigmoid(inputs[:, 1] + inputs @ change)
        slope = inputs.T @ (weights * (chances - targets)) + penalties * change
        # The floor keeps a step from overshooting where the classifier is sure and wrong.
        curvature = (inputs.T * weights * (chances * (1 - chances)).clip(0.02)) @ inputs
        change -= np.linalg.solve(curvature + np.diag(penalties), slope)
    return change
