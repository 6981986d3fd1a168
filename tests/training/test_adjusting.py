import numpy as np

from parsegrade.evaluation.measures import auroc
from parsegrade.features import Table, sigmoid
from parsegrade.training.adjusting import cross_adjust
from parsegrade.training.classifiers import Capacity, cross_fit


def sample(size, shift, seed):
    random = np.random.default_rng(seed)
    inputs = random.normal(size=(6, size)).astype(np.float32)
    truth = random.random(size) < sigmoid(2 * inputs[0] - inputs[1] + shift)
    table = Table({str(number): column for number, column in enumerate(inputs)})
    return table, truth.astype(np.float32), np.ones(size, np.float32), np.arange(size) % 5


def test_a_small_sample_moves_the_level_and_keeps_the_ranking():
    start, _ = cross_fit(*sample(4000, 0, seed=0), Capacity(hidden=8, steps=800))
    adjusted, _ = cross_adjust(*sample(200, -1.5, seed=1), start)
    table, truth, *_ = sample(4000, -1.5, seed=2)
    before, after = (sigmoid(each.logits(table)) for each in (start, adjusted))
    assert abs(after.mean() - truth.mean()) < abs(before.mean() - truth.mean()) / 3
    assert auroc(truth > 0, after) > auroc(truth > 0, before) - 0.005
