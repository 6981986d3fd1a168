import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from parsegrade.features import sigmoid
from parsegrade.training.semantic_classifiers import (
    fit_svm,
    fit_threshold,
    network_arrays,
    svm_arrays,
)

ROWS = np.random.default_rng(0).normal(1, 2, (600, 3)).astype(np.float32)
INSIDE = np.linalg.norm(ROWS - 1, axis=1) < 3


def test_the_svm_in_numpy_agrees_with_scikit_learn():
    svc = SVC(gamma=0.3).fit(ROWS[:300], INSIDE[:300])
    assert svm_arrays(svc).margin(ROWS) == pytest.approx(svc.decision_function(ROWS), abs=1e-4)


@pytest.mark.parametrize("model", [LogisticRegression(), MLPClassifier([4], tol=1, random_state=0)])
def test_a_network_in_numpy_agrees_with_scikit_learn(model):
    scaler = StandardScaler().fit(ROWS)
    scaled = scaler.transform(ROWS)
    expected = model.fit(scaled, ROWS[:, 0] > 2).predict_proba(scaled)[:, 1]
    assert sigmoid(network_arrays(scaler, model).log_odds(ROWS)) == pytest.approx(
        expected, abs=1e-5
    )


def test_the_svm_learns_a_curved_boundary_with_few_support_vectors():
    svm = fit_svm(ROWS, INSIDE)
    assert len(svm.support_vectors) <= 128
    assert np.mean((svm.margin(ROWS) > 0) == INSIDE) > 0.85


def test_a_threshold_separates_low_scores_from_high_and_never_the_reverse():
    scores = np.repeat(np.array([0.01, 0.02, 0.5, 0.9], np.float32), 15)
    assert 0.02 < fit_threshold(scores, scores > 0.1) < 0.5
    assert fit_threshold(scores, scores < 0.1) is None
