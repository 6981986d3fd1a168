from itertools import combinations, product

import numpy as np
import pytest

from parsegrade.syntax.bracketing import best_bracketing, crosses
from parsegrade.syntax.spanning import best_heads, find_cycle
from parsegrade.syntax.trees import ROOT


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_the_spanning_tree_is_the_best_with_one_root(size):
    trees = [
        heads
        for heads in product(range(ROOT, size), repeat=size)
        if heads.count(ROOT) == 1 and not find_cycle(heads)
    ]
    columns = np.where(np.array(trees) == ROOT, np.arange(size), trees)
    for scores in np.random.default_rng(size).normal(size=(60, size, size)):
        best = scores[np.arange(size), columns].sum(axis=1).argmax()
        assert tuple(best_heads(scores)) == trees[best]


def test_a_cycle_is_found_behind_a_tail():
    assert sorted(find_cycle([1, 2, 3, 2, ROOT])) == [2, 3]
    assert find_cycle([1, 2, ROOT]) == []


@pytest.mark.parametrize("seed", range(10))
def test_the_bracketing_is_the_best_that_nests(seed):
    random = np.random.default_rng(seed)
    spans = list(combinations(range(7), 2))
    scores = {spans[i]: random.normal(0.5) for i in random.choice(len(spans), 9, replace=False)}
    nested = (
        subset
        for size in range(len(scores) + 1)
        for subset in combinations(scores, size)
        if not any(crosses(*pair) for pair in combinations(subset, 2))
    )
    best = max(nested, key=lambda subset: sum(map(scores.get, subset)))
    assert best_bracketing(scores) == sorted(best, key=lambda span: (span[0], -span[1]))
