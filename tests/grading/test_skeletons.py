from dataclasses import replace

import pytest

from parsegrade.chart.notation import read_skeleton
from parsegrade.formats.brackets import read_tree
from parsegrade.grading.skeletons import skeleton, skeleton_by_label
from tests.signals.anomaly.samples import random_trees
from tests.trees import dependency

BRACKETED = read_tree("(S (NP (PRP I)) (VP (VBP guess) (ADVP (RB so))) (. .))")
SAILED = dependency(
    "She/PRON/2/nsubj sailed/VERB/0/root to/ADP/5/case the/DET/5/det island/NOUN/2/obl "
    "./PUNCT/2/punct"
)


def test_constituents_are_chosen_by_p_error_or_by_label():
    assert skeleton(BRACKETED, [0.5, 0.0, 0.1, 0.9]) == "[NP I] [VP guess so] ."
    assert skeleton_by_label(BRACKETED, {"NP", "ADVP"}) == "[NP I] guess [ADVP so] ."


@pytest.mark.parametrize(
    ("doubtful", "expected"),
    [
        (None, "[S [NP She] [VP sailed [PP to [NP the island]]]] ."),
        (4, "[NP She] sailed [PP to [NP the island]] ."),
        (3, "[NP She] sailed to the island ."),
    ],
)
def test_a_subtree_is_a_phrase_if_the_arcs_in_it_are_reliable(doubtful, expected):
    assert skeleton(SAILED, [float(word == doubtful) for word in range(6)]) == expected


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (
            "if/SCONJ/4/mark it/PRON/4/nsubj is/AUX/4/cop cold/ADJ/0/root",
            "[SBAR if [S [NP it] [VP is [ADJP cold]]]]",
        ),
        ("to/PART/2/mark go/VERB/0/root now/ADV/2/advmod", "[VP to [VP go [ADVP now]]]"),
        (
            "tea/NOUN/0/root or/CCONJ/4/cc my/PRON/4/nmod:poss milk/NOUN/1/conj",
            "[NP tea or [NP my milk]]",
        ),
        (
            "A/DET/2/det man/NOUN/3/nsubj came/VERB/0/root alone/ADV/2/advmod",
            "[S A man [VP came [ADVP alone]]]",
        ),
    ],
)
def test_subtrees_get_penn_labels(tree, expected):
    tree = dependency(tree)
    assert skeleton(tree, [0.0] * len(tree)) == expected


def test_brackets_in_words_are_escaped():
    tree = read_tree("(NP (NN note) (-LRB- -LSB-) (CD 1) (-RRB- -RSB-))")
    assert skeleton(tree, [0.0]) == r"[NP note \[ 1 \]]"


def test_any_dependency_tree_gives_well_nested_phrases_over_its_words():
    tags, labels = {"N": "NOUN", "V": "VERB", "A": "ADV"}, {"x": "nsubj", "y": "punct", "z": "case"}
    for tree in random_trees(0, 500):
        tree = replace(
            tree, tags=tuple(map(tags.get, tree.tags)), deprels=tuple(map(labels.get, tree.deprels))
        )
        forms, phrases = read_skeleton(skeleton(tree, [0.0] * len(tree)))
        ends = {end for _, end in tree.extents}
        assert forms == tree.forms
        assert all(end in ends or tree.deprels[end] == "punct" for _, _, end in phrases)
