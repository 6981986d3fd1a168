"""Fitting the semantic signal's small models with scikit-learn, and keeping them as arrays."""

import warnings
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, LinearSVC

from parsegrade.features import Floats
from parsegrade.signals.semantic.classifiers import GaussianSVM, Perceptron

Flags: TypeAlias = NDArray[np.bool_]

_FEWEST_EXAMPLES = 20
"""Of right relations, and of wrong ones."""
_WRONG_WEIGHT = 0.4
"""The wrong relations' share of all weight. One rejection rejects a parse, so it is under half."""
_PROTOTYPES = 64
_GAMMA = 0.1
_SCORE_FLOOR = 0.01
_FEWEST_FOR_HIDDEN_LAYER = 10_000
_EPOCHS = 12


def fit_svm(rows: Floats, is_right: Flags) -> GaussianSVM | None:
    """None if there are too few examples.

    On classes that overlap as these do, most examples would become support vectors. So each class
    is first reduced to cluster centres, weighted by the examples that they stand for.
    """
    if not _has_enough(is_right):
        return None
    centres, weights, labels = [], [], []
    for label, weight in _class_weights(is_right).items():
        distinct, repeats = np.unique(rows[is_right == label], axis=0, return_counts=True)
        clusters = KMeans(min(_PROTOTYPES, len(distinct)), random_state=0)
        members = clusters.fit_predict(distinct, sample_weight=repeats)
        centres.append(clusters.cluster_centers_)
        weights.append(weight * np.bincount(members, repeats, clusters.n_clusters))
        labels += [label] * clusters.n_clusters
    mass = np.concatenate(weights)
    svc = SVC(gamma=_GAMMA).fit(np.vstack(centres), labels, sample_weight=mass / mass.mean())
    return svm_arrays(svc)


def svm_arrays(svc: Any) -> GaussianSVM:
    vectors, weights = svc.support_vectors_, svc.dual_coef_[0]
    return GaussianSVM(_floats(vectors), _floats(weights), float(svc.intercept_[0]), svc.gamma)


def fit_threshold(scores: Floats, is_right: Flags) -> float | None:
    """Where a linear SVM puts the boundary; None unless higher scores are the better ones."""
    if not _has_enough(is_right):
        return None
    logs = np.log(scores + _SCORE_FLOOR)[:, None]
    svm = LinearSVC(class_weight=_class_weights(is_right), dual=False).fit(logs, is_right)
    if (slope := float(svm.coef_[0, 0])) <= 0:
        return None
    return float(np.exp(min(-svm.intercept_[0] / slope, logs.max())) - _SCORE_FLOOR)


def fit_perceptron(rows: Floats, is_right: Flags, hidden_units: int = 0) -> Perceptron:
    """Less data gets a simpler model: a logistic regression, or only the base rate."""
    if not _has_enough(is_right):
        log_odds = np.log((is_right.sum() + 1) / ((~is_right).sum() + 1))
        return Perceptron([(np.zeros((rows.shape[1], 1), np.float32), _floats([log_odds]))])
    scaler = StandardScaler().fit(rows)
    if hidden_units and len(rows) >= _FEWEST_FOR_HIDDEN_LAYER:
        model = MLPClassifier(
            [hidden_units],
            batch_size=512,
            learning_rate_init=0.004,
            max_iter=_EPOCHS,
            random_state=0,
        )
    else:
        model = LogisticRegression()
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return network_arrays(scaler, model.fit(scaler.transform(rows), is_right))


def network_arrays(scaler: Any, model: Any) -> Perceptron:
    """With the scaling folded into the first layer."""
    if isinstance(model, MLPClassifier):
        (weights, biases), *rest = zip(model.coefs_, model.intercepts_, strict=True)
    else:
        weights, biases, rest = model.coef_.T, model.intercept_, []
    weights = weights / scaler.scale_[:, None]
    layers = [(weights, biases - scaler.mean_ @ weights), *rest]
    return Perceptron([(_floats(weights), _floats(biases)) for weights, biases in layers])


def _has_enough(is_right: Flags) -> bool:
    return bool(min(is_right.sum(), (~is_right).sum()) >= _FEWEST_EXAMPLES)


def _class_weights(is_right: Flags) -> dict[bool, float]:
    right = float(is_right.mean())
    return {False: _WRONG_WEIGHT / (1 - right), True: (1 - _WRONG_WEIGHT) / right}


def _floats(values: Any) -> Floats:
    return np.asarray(values, np.float32)
