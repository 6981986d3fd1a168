import numpy as np
import pytest

from parsegrade.signals.anomaly.sites import REACH, Sites
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import ROOT, DependencyTree
from tests.signals.anomaly.plain_reading import PlainGrammar, sites
from tests.signals.anomaly.samples import flat_tree, random_trees, scored
from tests.trees import dependency

GOLD = dependency("She/PRON/2/nsubj saw/VERB/0/root the/DET/4/det boat/NOUN/2/obj")
MISLABELLED = dependency("She/PRON/2/obj saw/VERB/0/root the/DET/4/det boat/NOUN/2/obj")
MISATTACHED = dependency("She/PRON/2/nsubj saw/VERB/0/root the/DET/2/det boat/NOUN/2/obj")


def test_a_better_label_or_head_is_found_and_counted_within_its_own_tree():
    result = scored([GOLD], [GOLD, MISLABELLED, MISATTACHED])
    assert [result.revision(row) for row in (0, 4, 10)] == [None, (1, "nsubj"), (3, "det")]
    features = {name: column[[0, 4, 10]] > 0 for name, column in result.revision_features.items()}
    assert features["revision_flag"].tolist() == [False, True, True]
    assert features["revision_gain"].tolist() == [False, True, True]
    assert features["revision_reattaches"].tolist() == [False, False, True]


def test_only_suspects_are_checked():
    result = scored([GOLD], [MISLABELLED, MISLABELLED], np.arange(8) == 4)
    assert np.flatnonzero(result.revision_features["revision_flag"]).tolist() == [4]
    assert result.revision(0) is None


@pytest.mark.parametrize("gold_size", [8, 300])
def test_revisions_agree_with_a_plain_reading_of_the_algorithm(gold_size):
    gold = [*random_trees(2, gold_size), flat_tree(16)]
    trees = [*random_trees(3, 80), flat_tree(20)]
    plain, result = PlainGrammar(gold), scored(gold, trees)
    expected = [plain.improvements(tree, word) for tree in trees for word in range(len(tree))]
    assert 0.1 < np.mean([bool(found) for found in expected]) < 0.9
    for row, found in enumerate(expected):
        best = [arc for arc, score in found.items() if score == max(found.values())]
        assert result.revision(row) in (best or [None])


def test_sites_make_no_cycle_and_no_crossing():
    arcs = Arcs.of(random_trees(4, 100, longest=14))
    expected = {
        (offset + word, head if head == ROOT else offset + head)
        for tree, offset in zip(arcs.trees, arcs.offsets, strict=False)
        for word in range(len(tree))
        for head in sites(tree, word)
    }
    assert set(zip(*Sites(arcs).of(np.arange(len(arcs))), strict=True)) == expected


def test_figure_5_a_word_between_sisters_can_move_only_to_them():
    tree = dependency("A/N/0/root B/N/1/x C/N/1/x D/N/1/x E/N/1/x F/N/1/x")
    _, heads = Sites(Arcs.of([tree])).of(np.array([3]))
    assert sorted(heads) == [2, 4]


def test_the_search_for_sites_is_bounded_in_a_long_sentence():
    chain = DependencyTree(("a",) * 400, ("N",) * 400, tuple(range(-1, 399)), ("x",) * 400)
    _, heads = Sites(Arcs.of([chain])).of(np.array([399]))
    assert sorted(heads) == [ROOT, *range(399 - REACH, 398)]
