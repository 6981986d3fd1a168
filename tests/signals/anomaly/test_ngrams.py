"""Numbers in the tests' names are those of Dickinson & Smith's examples and formulas."""

import pytest

from parsegrade.signals.anomaly.ngrams import LONGEST, ngrams
from parsegrade.signals.anomaly.rules import TreeRules
from parsegrade.syntax.arcs import Arcs
from tests.signals.anomaly.plain_reading import METHODS, PlainGrammar, arcs_of
from tests.signals.anomaly.samples import flat_tree, random_trees, scored
from tests.trees import dependency

# Rule (3), OO -> DT:PO AT:AJ VN, whose AT:AJ is word 2.
RULE_3 = dependency("v/VV/0/ROOT d/PO/4/DT a/AJ/4/AT n/VN/1/OO")
OTHER_MOTHER = dependency("v/VV/0/ROOT d/PO/4/DT a/AJ/4/AT n/VN/1/SS")
OTHER_HEAD = dependency("v/VV/0/ROOT d/PO/4/DT a/AJ/4/AT n/NN/1/OO")
NO_DETERMINER = dependency("v/VV/0/ROOT a/AJ/3/AT n/VN/1/OO")
LONGER = dependency("v/VV/0/ROOT d/PO/4/DT a/AJ/4/AT n/VN/1/OO p/PR/4/ET")


def adjective_scores(gold):
    return {method: column[2] for method, column in scored(gold, [RULE_3]).scores.items()}


def test_figure_2_a_rule_is_a_head_among_its_dependents():
    tree = dependency("Det/PO/2/SS går/VV/0/ROOT bara/AB/2/MA inte/AB/2/NA ihop/AB/2/PL")
    rules = TreeRules(Arcs.of([tree]))
    assert rules.governing_rule.tolist() == [1, 5, 1, 1, 1]
    # START, END, and the head or `root` are elements too.
    assert rules.rules.sizes[[1, 5]].tolist() == [7, 4]


def test_2_the_score_is_the_greater_of_same_head_and_same_mother():
    # A rule with the same head shares both bigrams; one with the same mother, only DT:PO AT:AJ.
    assert adjective_scores([OTHER_MOTHER] * 2 + [OTHER_HEAD] * 3)["bigram"] == 4
    assert adjective_scores([OTHER_MOTHER] * 2 + [OTHER_HEAD] * 5)["bigram"] == 5


def test_3_and_4_the_bigram_score_adds_the_bigrams_on_each_side():
    assert adjective_scores([RULE_3] * 2 + [NO_DETERMINER] * 5)["bigram"] == 2 + 7


def test_5_and_6_the_all_gram_score_adds_the_eight_ngrams_that_hold_the_element():
    scores = adjective_scores([RULE_3] + [NO_DETERMINER] * 10 + [LONGER] * 100)
    bigrams, trigrams, longer = [101, 111], [101, 101, 11], [101, 1, 1]
    assert scores == {
        "bigram": sum(bigrams),
        "trigram": sum(trigrams),
        "all_gram": sum(bigrams + trigrams + longer),
        "high_gram": sum(trigrams + longer),
    }


def test_8_bigrams_vouch_for_two_roots_and_high_grams_do_not():
    gold = [dependency("Ur/PR/0/ROOT")] * 79
    scores = scored(gold, [dependency("Ur/PR/0/ROOT i/PR/0/ROOT")]).scores
    assert scores["bigram"].tolist() == [79, 79]
    # The first keeps START root ROOT:PR. The second has no context that was ever seen.
    assert scores["high_gram"].tolist() == [79, 0]


@pytest.mark.parametrize("method", METHODS)
def test_scores_agree_with_a_plain_reading_of_the_formulas(method):
    gold, trees = [*random_trees(0, 200), flat_tree(20)], [*random_trees(1, 40), flat_tree(30)]
    plain = PlainGrammar(gold)
    expected = [
        plain.in_context(tree.tags, arcs_of(tree), word, method)[1]
        for tree in trees
        for word in range(len(tree))
    ]
    assert scored(gold, trees).scores[method].tolist() == expected


def test_a_flat_rule_has_a_linear_number_of_ngrams():
    starts, _, _ = ngrams(TreeRules(Arcs.of([flat_tree(400)])).rules)
    assert len(starts) < 400 * (LONGEST + 3)
