import numpy as np
import pytest

from parsegrade.formats.brackets import read_tree, write_tree
from parsegrade.grading.manifest import ENGLISH
from parsegrade.networks.claims import UNKNOWN, UNSCORED, Claims, Keys
from parsegrade.networks.comparison import compare
from parsegrade.networks.ensemble import Ensemble
from parsegrade.networks.inventory import Inventory
from parsegrade.signals.ensemble.signal import Agreement, mean_f_score
from parsegrade.signals.protocol import TreeBatch
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.spans import assemble, label_chains
from tests.trees import dependency

RIGHT = dependency("The/DET/2/det dog/NOUN/3/nsubj barked/VERB/0/root ./PUNCT/3/punct")
WRONG = dependency("The/DET/3/det dog/NOUN/3/nsubj barked/VERB/0/root ./PUNCT/3/punct")


@pytest.fixture(scope="module")
def ensemble():
    return Ensemble([ENGLISH / "ensemble" / role for role in ("critic", "members")])


def test_mean_f_score_averages_over_the_members():
    claims = Claims(*np.array([[0, 0, 0], [0, 0, 1], [2, 0, 2], [2, 3, 4]]))
    votes = np.array([[True, True, True], [True, False, False]])
    sizes = np.array([[3.0], [2.0]])
    assert mean_f_score(votes, claims, sizes) == pytest.approx([(100 + 40) / 2])


def test_members_vote_on_each_arc_and_propose_the_right_one(ensemble):
    scores = compare([RIGHT, WRONG], ensemble.predict([RIGHT.forms], "dependency"))
    assert len(scores.votes) == 4
    agreement = Agreement().score(TreeBatch(Arcs.of([RIGHT, WRONG]), networks=scores))
    assert agreement.tree_scores().tolist() == [100, 75]
    assert scores.features["votes"].tolist() == [1, 1, 1, 1, 0, 1, 1, 1]
    proposals = scores.proposals
    assert (proposals.tree_of[0], proposals.rows[0], proposals.columns[0]) == (1, 0, 1)
    assert scores.proposal_labels.tolist() == ["det"]


def test_the_networks_read_a_sentence_alike_in_any_batch(ensemble):
    others = [("Zzz", "!", "qq", "THE", "1999"), ("Why", "not", "?", "?"), ("a",) * 5]
    alone, together = (
        compare([WRONG], ensemble.predict([*company, WRONG.forms], "dependency")).features
        for company in ([], others)
    )
    for name in alone:
        assert together[name] == pytest.approx(alone[name], abs=1e-3)


def test_keys_tell_apart_only_what_the_measures_do():
    keys = Keys(Inventory([], ["NP", "NP NP", "PRT", "ADVP"]), "constituency")
    assert keys.number("PRT") == keys.number("ADVP")
    assert keys.covers[:, keys.number("NP")].tolist() == [1, 1, 0, 0]
    assert keys.covers[:, keys.number("NP", repeats=1)].tolist() == [0, 1, 0, 0]
    assert (keys.number("NML"), keys.number("ZP")) == (UNSCORED, UNKNOWN)


def test_trimmed_spans_take_their_brackets_back():
    text = "(S (NP (NN tea) (-LRB- -LRB-) (ADJP (JJ hot)) (-RRB- -RRB-)) (VP (VBZ helps)) (. .))"
    tree = read_tree(text)
    chains = {(first, last + 1): [label] for (first, last), label in label_chains(tree).items()}
    assert (0, 3) in chains
    assert write_tree(assemble(tree.forms, tree.tags, chains)) == write_tree(tree)
