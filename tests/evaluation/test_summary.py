import numpy as np
import pytest

from parsegrade.evaluation.outcomes import Outcome, Outcomes
from parsegrade.evaluation.summary import filters, summarise, thresholds
from parsegrade.grading.results import GradedCandidate
from parsegrade.syntax.accuracy import Match
from tests.trees import dependency


def outcome(f_score, grade, verdict, length, confidence):
    tree = dependency("word/X/0/root " * length)
    graded = GradedCandidate(parse="", grade=grade, p_correct=0.5, verdict=verdict)
    wrong = np.array([f_score < 100])
    return Outcome(graded, tree, tree, Match(f_score, 100, 100), confidence, wrong, wrong / 2)


OUTCOMES = Outcomes(
    [
        outcome(100, 98, "accept", length=4, confidence=-1),
        outcome(100, 96, "accept", length=3, confidence=-4),
        outcome(96, 90, "review", length=2, confidence=-3),
        outcome(60, 70, "reject", length=1, confidence=-2),
    ]
)


def test_baselines_accept_as_many_parses_as_the_verdict():
    rows = {row.method: row for row in filters(OUTCOMES, [100])}
    assert {name: row.f_score for name, row in rows.items()} == pytest.approx(
        {
            "parsegrade": 1,
            "accept all": 2 / 3,
            "shortest": 0,
            "confidence": 0.5,
            "random": 0.5,
        }
    )
    assert rows["confidence"].error_reduction == pytest.approx(-0.5)


def test_a_lower_k_counts_more_parses_as_good():
    assert filters(OUTCOMES, [95])[0].recall == pytest.approx(2 / 3)


def test_average_f_score_by_threshold():
    [row] = thresholds(OUTCOMES, [96])
    assert row.count == 2
    assert row.average_f_score == {
        "parsegrade": 100,
        "shortest": 78,
        "confidence": 80,
        "random": 89,
    }


def test_grade_error():
    assert summarise(OUTCOMES, "model").grades.mean_absolute_error == (2 + 4 + 6 + 10) / 4
