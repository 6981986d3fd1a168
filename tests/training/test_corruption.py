from itertools import combinations

from hypothesis import given

from parsegrade.syntax.accuracy import match
from parsegrade.syntax.bracketing import crosses
from parsegrade.syntax.spanning import find_cycle
from parsegrade.training.corruption import Corrupter
from tests.strategies import constituency_trees, dependency_trees
from tests.training.toy import treebank


@given(dependency_trees())
def test_a_corrupted_dependency_tree_has_no_cycle(tree):
    assert not find_cycle(Corrupter([tree]).slip(tree).heads)


@given(constituency_trees())
def test_corrupted_phrases_still_nest(tree):
    phrases = Corrupter([tree]).corrupt(tree).constituents
    assert not any(crosses(a[1:], b[1:]) for a, b in combinations(phrases, 2))


def test_a_slip_costs_at_most_one_bracket_and_may_drop_it():
    trees = treebank("constituency", 60)
    corrupter = Corrupter(trees)
    matches = [match(corrupter.slip(tree), tree) for tree in trees]
    assert {each.expected - each.matched for each in matches} == {0, 1}
    assert any(each.proposed < each.expected for each in matches)
