import numpy as np
import pytest

from parsegrade.evaluation.estimation import MIN_REVIEWS, Reviewed, estimate


def population(count, bias):
    """Results whose grades follow their accuracy but lie `bias` below it, and their true LAS."""
    random = np.random.default_rng(0)
    size, chance = random.integers(3, 40, count), random.beta(6, 1, count)
    truth, grade = 100 * random.binomial(size, chance) / size, 100 * chance - bias
    results = list(map(Reviewed, grade, size, truth, size))
    return results, np.average(grade, weights=size), np.average(truth, weights=size)


def test_the_interval_holds_the_truth_though_the_grades_are_biased():
    results, expected, truth = population(3000, bias=5)
    random = np.random.default_rng(1)
    samples = ([results[at] for at in random.choice(3000, 100, replace=False)] for _ in range(400))
    found = [estimate(expected, 3000, sample) for sample in samples]
    assert 0.92 <= np.mean([each.low <= truth <= each.high for each in found]) <= 0.98


def test_with_sentences_of_one_length_it_is_the_papers_formula():
    results, *_ = population(1000, bias=5)
    sample = [each._replace(size=10, scored=10) for each in results]
    gaps = np.array([each.accuracy - each.grade for each in sample])
    found = estimate(80, 10**9, sample)
    assert found.accuracy == pytest.approx(80 + gaps.mean(), abs=0.01)
    assert found.high - found.low == pytest.approx(2 * 1.96 * gaps.std() / 1000**0.5, abs=0.02)


def test_reviewing_everything_leaves_no_doubt():
    results, expected, truth = population(5, bias=5)
    found = estimate(expected, 5, results)
    assert found.low == found.accuracy == found.high == round(truth, 2)


def test_few_reviews_give_no_interval_and_move_the_figure_little():
    assert estimate(None, 0, []).accuracy is None
    assert estimate(90, 500, []).accuracy == 90
    found = estimate(90, 500, [Reviewed(90, 10, 50, 10)])
    assert (found.accuracy, found.low, found.high) == (90 - 40 / MIN_REVIEWS, None, None)


def test_a_sample_with_no_mistake_does_not_prove_perfection():
    found = estimate(99, 10**6, [Reviewed(99, 10, 100, 10)] * 30)
    assert (found.low, found.high) == (99, 100)
