import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.brackets import read_tree
from parsegrade.syntax.accuracy import Match, match, wrong_attachments
from tests.trees import dependency

GOLD = read_tree("(S (NP (PRP She)) (VP (VBD gave) (PRT (RP up)) (NP (NN tea))) (. .))")


def test_an_arc_needs_its_head_and_base_label():
    gold = dependency("her/PRON/2/nmod:poss dog/NOUN/3/nsubj ran/VERB/0/root ./PUNCT/3/punct")
    tree = dependency("her/PRON/2/nmod dog/NOUN/3/obj ran/VERB/0/root ./PUNCT/2/punct")
    assert wrong_attachments(tree, gold) == [False, True, False, True]
    assert match(tree, gold).f_score == 50


@pytest.mark.parametrize(
    "text",
    [
        "(S (NP (PRP She)) (VP (VBD gave) (PRT (RP up)) (NP (NN tea) (. .))))",
        "(S (NP (PRP She)) (VP (VBD gave) (ADVP (RB up)) (NP (NN tea))) (. .))",
        "(S (NP (PRP She)) (VP (VBD gave) (PRT (RP up)) (NP (NML (NN tea)))) (X (. .)))",
    ],
)
def test_punctuation_particles_and_nml_make_no_difference(text):
    assert match(read_tree(text), GOLD) == Match(5, 5, 5)


def test_a_doubled_bracket_matches_once():
    tree = read_tree("(S (NP (NP (PRP She))) (VP (VBD gave) (RP up) (NP (NN tea))) (. .))")
    assert wrong_attachments(tree, GOLD) == [False, False, True, False, False]
    assert (match(tree, GOLD) + Match(1, 1, 1)) == Match(5, 6, 6)


def test_trees_of_different_words_are_refused():
    with pytest.raises(ParsegradeError, match=r"1 words .* 5 words"):
        match(read_tree("(NP (NN tea))"), GOLD)
