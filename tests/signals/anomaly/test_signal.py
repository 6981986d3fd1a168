import numpy as np
import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.brackets import read_tree
from parsegrade.signals.anomaly.grammar import Grammar
from parsegrade.signals.anomaly.signal import Anomaly
from parsegrade.signals.protocol import TreeBatch
from parsegrade.syntax.arcs import Arcs
from tests.signals.anomaly.samples import flat_tree, random_trees, scored
from tests.trees import dependency

GOLD = dependency("She/PRON/2/nsubj saw/VERB/0/root the/DET/4/det boat/NOUN/2/obj")
BRACKETED = read_tree("(S (NP (PRP She)) (VP (VBD saw) (NP (DT the) (NN boat))) (: ;))")


def test_a_row_does_not_depend_on_its_batch():
    grammar, trees = Grammar.from_trees(random_trees(6, 100)), random_trees(7, 60)
    alone = [scored(grammar, [tree]).features for tree in trees]
    for name, column in scored(grammar, trees).features.items():
        np.testing.assert_array_equal(column, np.concatenate([one[name] for one in alone]), name)


@pytest.mark.parametrize("tree", [dependency("?/_/0/_"), flat_tree(400)])
@pytest.mark.parametrize("suspect", [False, True])
def test_features_are_finite_and_always_the_same_columns(tree, suspect):
    features = scored([GOLD], [tree], np.full(len(tree), suspect)).features
    assert list(features) == list(scored([BRACKETED], [BRACKETED]).features)
    for column in features.values():
        assert (column.shape, column.dtype) == ((len(tree),), np.float32)
        assert (abs(column) < 50).all()


def test_relative_frequencies_follow_the_treebank():
    oblique = dependency("She/PRON/2/nsubj left/VERB/0/root that/DET/4/det day/NOUN/2/obl")
    features = scored([GOLD] * 300 + [oblique] * 100, [GOLD, oblique]).features
    assert np.exp(features["label_given_tags"][[3, 7]]) == pytest.approx([0.75, 0.25], abs=0.01)
    assert np.exp(features["head_given_word"][[3, 7]]) == pytest.approx([1, 1], abs=0.01)


def test_evidence_names_the_better_revision_only_if_that_is_the_fix():
    wrong = dependency("She/PRON/2/nsubj saw/VERB/0/root the/DET/2/det boat/NOUN/2/obj")
    result = scored([GOLD], [wrong])
    unseen = "the grammar has never seen such a phrase among such neighbours"
    assert result.evidence(0, None) == []
    assert result.evidence(2, 0) == result.evidence(2, None) == [unseen]
    preferred = "the grammar prefers it under 'boat', with a support of 3 against 0"
    assert result.evidence(2, 3) == [unseen, preferred]


def test_constituency_trees_are_judged_by_their_head_rule_dependencies():
    wrong = read_tree("(S (NP (PRP She)) (VP (VBD saw) (DT the) (NP (NN boat))) (: ;))")
    result = scored([BRACKETED], [BRACKETED, wrong])
    assert result.scores["high_gram"][:5].all()
    assert result.scores["high_gram"][7] == 0
    assert result.revision(7) == (3, "DT/NP")


def test_a_saved_signal_has_the_kinds_that_it_was_trained_for(tmp_path):
    Anomaly({"dependency": Grammar.from_trees([GOLD])}).save(tmp_path / "anomaly")
    anomaly = Anomaly.load(tmp_path / "anomaly")
    assert anomaly.score(TreeBatch(Arcs.of([GOLD]))).scores["high_gram"].all()
    with pytest.raises(ParsegradeError, match="no grammar for constituency trees"):
        anomaly.score(TreeBatch(Arcs.of([BRACKETED])))
