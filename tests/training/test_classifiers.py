import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier

from parsegrade.features import Table, logit, sigmoid
from parsegrade.grading.classifiers import Classifier
from parsegrade.training.adjusting import levelled
from parsegrade.training.classifiers import Capacity, cross_fit, layers_of

RANDOM = np.random.default_rng(0)
NUMBERS = RANDOM.normal(size=3000).astype(np.float32)
COLOURS = RANDOM.choice(np.array(["red", "blue"], object), 3000)
CHANCES = sigmoid(NUMBERS + 2 * (COLOURS == "red") - 1)
TARGETS = (RANDOM.random(3000) < CHANCES).astype(np.float32)
TABLE = Table({"x": NUMBERS}, {"colour": COLOURS})


def _fit(capacity):
    return cross_fit(TABLE, TARGETS, np.ones(3000, np.float32), np.arange(3000) % 3, capacity)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(
    "model", [LogisticRegression(), MLPClassifier((4,), max_iter=5, random_state=0)]
)
def test_stored_arrays_predict_as_the_fitted_model_does(model):
    layout = _fit(Capacity())[0].layout
    matrix = layout.matrix(TABLE)
    stored = Classifier(layout, layers_of(model.fit(matrix, TARGETS))).arrays()
    predicted = sigmoid(Classifier.from_arrays(stored).logits(TABLE))
    assert predicted == pytest.approx(model.predict_proba(matrix)[:, 1], abs=1e-5)


@pytest.mark.parametrize("capacity", [Capacity(), Capacity(hidden=16)])
def test_the_folds_average_recovers_the_true_chances(capacity):
    model, held_out = _fit(capacity)
    assert np.abs(sigmoid(model.logits(TABLE)) - CHANCES).mean() < 0.04
    assert np.abs(sigmoid(held_out) - CHANCES).mean() < 0.05


def test_unseen_values_are_not_extrapolated_from():
    model, _ = _fit(Capacity())
    strange = Table({"x": np.float32([1e6, NUMBERS.max()])}, {"colour": np.array(["mauve"] * 2)})
    far, near = model.logits(strange)
    assert far == near


def test_an_anchor_steadies_a_perceptron_that_has_noise_to_learn():
    noise = {f"noise{n}": RANDOM.normal(size=3000).astype(np.float32) for n in range(60)}
    table = Table(noise | {"odds": logit(CHANCES)})
    data = table, TARGETS, np.ones(3000, np.float32), np.arange(3000) % 3
    free, anchored = (
        np.abs(sigmoid(cross_fit(*data, capacity)[0].logits(table)) - CHANCES).mean()
        for capacity in (Capacity(hidden=16), Capacity(hidden=16, anchors=("odds", "absent")))
    )
    assert anchored < free / 2


def test_emphasis_lets_a_category_through_a_heavy_penalty():
    plain, emphasised = (
        np.abs(sigmoid(_fit(capacity)[0].logits(TABLE)) - CHANCES).mean()
        for capacity in (Capacity(hidden=16, penalty=8), Capacity(hidden=16, penalty=8, emphasis=4))
    )
    assert emphasised < plain


def test_levelling_suits_the_rows_that_count_and_keeps_the_ranking():
    is_typical = np.arange(3000) % 2 == 0
    skewed, weights = TARGETS * is_typical, np.ones(3000, np.float32)
    model, held_out = cross_fit(TABLE, skewed, weights, np.arange(3000) % 3, Capacity())
    better, logits = levelled(model, held_out, skewed, weights * is_typical)
    assert np.abs(sigmoid(model.logits(TABLE)) - CHANCES).mean() > 0.2
    assert np.abs(sigmoid(better.logits(TABLE)) - CHANCES).mean() < 0.05
    assert np.abs(sigmoid(logits) - CHANCES).mean() < 0.05
    assert np.corrcoef(model.logits(TABLE), better.logits(TABLE))[0, 1] == pytest.approx(1)
