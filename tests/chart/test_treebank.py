import pytest

from parsegrade.chart.parser import ChartParser
from parsegrade.chart.treebank import grammar_from_trees
from parsegrade.errors import ParsegradeError
from parsegrade.formats.brackets import read_tree
from tests.trees import dependency

HIGH = read_tree("(S (VP (VB eat) (NP (NN fish)) (PP (IN with) (NP (NN rice)))) (. .))")
LOW = read_tree("(S (VP (VB eat) (NP (NP (NN fish)) (PP (IN with) (NP (NN rice))))) (. .))")


@pytest.mark.parametrize(("common", "rare"), [(HIGH, LOW), (LOW, HIGH)])
def test_the_commoner_analysis_wins(common, rare):
    grammar = grammar_from_trees([common] * 9 + [rare])
    assert ChartParser(grammar).parse("eat fish with rice .").tree == common


def test_several_phrases_may_stand_at_the_top():
    tree = read_tree("(ROOT (INTJ (UH oh)) (NP (NN rain)) (. !))")
    assert ChartParser(grammar_from_trees([tree])).parse("oh rain !").tree == tree


def test_an_unknown_word_is_tagged_like_rare_words_of_its_shape():
    words = [("NNS", "cats dogs hens cows pigs"), ("NNP", "Ada Bo Cy Di Ed")]
    trees = [read_tree(f"(NP ({tag} {form}))") for tag, forms in words for form in forms.split()]
    parser = ChartParser(grammar_from_trees(trees))
    assert [parser.parse(form).tree.tags for form in ("owls", "Flo")] == [("NNS",), ("NNP",)]


@pytest.mark.parametrize("trees", [[], [dependency("rain/NOUN/0/root")]])
def test_a_grammar_needs_bracketed_trees(trees):
    with pytest.raises(ParsegradeError, match="grammar needs"):
        grammar_from_trees(trees)
