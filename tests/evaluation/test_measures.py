from math import isnan

import numpy as np
import pytest

from parsegrade.evaluation import measures

WRONG = np.array([True, False, True, False])
P_ERROR = np.array([0.95, 0.55, 0.25, 0.05])


def test_ranking_measures():
    assert measures.auroc(WRONG, P_ERROR) == 3 / 4
    assert measures.average_precision(WRONG, P_ERROR) == pytest.approx((1 + 2 / 3) / 2)
    assert measures.spearman(P_ERROR, np.array([9.0, 3.0, 2.0, 1.0])) == pytest.approx(1)


def test_calibration_error_weighs_each_bin_by_its_size():
    happened = np.array([True, False, False, False, False])
    probability = np.array([0.25, 0.25, 0.25, 0.25, 1.0])
    assert measures.calibration_error(happened, probability) == pytest.approx(1 / 5)


def test_filter_score_and_its_error_reduction():
    good = np.array([True, True, True, False, False, False])
    accepted = np.array([True, True, False, False, False, False])
    assert measures.filter_score(accepted, good) == pytest.approx((1, 2 / 3, 0.8))
    assert measures.filter_error_reduction(accepted, good) == pytest.approx(0.4)
    assert measures.filter_error_reduction(good, good) == 1
    assert measures.filter_error_reduction(np.ones_like(good), good) == 0


def test_accepting_nothing_scores_nothing():
    assert measures.filter_score(np.zeros_like(WRONG), WRONG).f_score == 0


@pytest.mark.filterwarnings("error")
def test_undefined_measures_are_nan():
    none = np.zeros_like(WRONG)
    assert isnan(measures.auroc(none, P_ERROR))
    assert isnan(measures.average_precision(none, P_ERROR))
    assert isnan(measures.spearman(P_ERROR, np.ones(4)))
    assert isnan(measures.calibration_error(none[:0], P_ERROR[:0]))
    assert isnan(measures.filter_error_reduction(WRONG, ~none))


def test_highest_breaks_ties_by_order_and_puts_missing_values_last():
    chosen = measures.highest(np.array([np.nan, -2, -1, -2]), 2)
    assert chosen.tolist() == [False, True, True, False]
