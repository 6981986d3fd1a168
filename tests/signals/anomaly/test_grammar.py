import numpy as np
import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.brackets import read_tree
from parsegrade.signals.anomaly import grammar as grammar_module
from parsegrade.signals.anomaly.grammar import Grammar
from tests.signals.anomaly.samples import flat_tree, random_trees, scored
from tests.trees import dependency

TREES = random_trees(5, 60)
USUAL = dependency("She/PRON/2/nsubj runs/VERB/0/root")


def assert_alike(grammar, other):
    np.testing.assert_equal(scored(grammar, TREES).features, scored(other, TREES).features)


@pytest.mark.parametrize("noisy", [False, True])
def test_the_sum_of_grammars_is_the_grammar_of_all_their_trees(noisy):
    first, second, whole = (
        Grammar.from_trees(iter(part), noisy=noisy) for part in (TREES[:20], TREES[20:], TREES)
    )
    assert_alike(first + second, whole)


def test_a_noisy_grammar_counts_every_sighting_but_the_parses_own():
    parses = [USUAL] * 3 + [flat_tree(30)]
    scores = scored(Grammar.from_trees(parses, noisy=True), parses).scores
    assert scores["bigram"][0] == 2 + 2
    assert not scores["all_gram"][7:].any()


def test_a_gold_sighting_counts_in_full_beside_noisy_ones():
    hybrid = Grammar.from_trees([USUAL]) + Grammar.from_trees([USUAL] * 3, noisy=True)
    assert scored(hybrid, [USUAL]).scores["bigram"][0] == 3 + 3


def test_subtypes_of_relations_are_ignored():
    passive = dependency("It/PRON/2/nsubj:pass sold/VERB/0/root")
    np.testing.assert_equal(scored([USUAL], [passive]).scores, scored([USUAL], [USUAL]).scores)


def test_a_saved_grammar_scores_alike(tmp_path):
    grammar = Grammar.from_trees(TREES[:30] * 300) + Grammar.from_trees(TREES, noisy=True)
    grammar.save(tmp_path / "g.npz")
    assert_alike(Grammar.load(tmp_path / "g.npz"), grammar)


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(grammar_module, "FORMAT_VERSION", 2)
        Grammar.from_trees([USUAL]).save(tmp_path / "g.npz")
    with pytest.raises(ParsegradeError, match=r"has format 2.*upgrade"):
        Grammar.load(tmp_path / "g.npz")


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-40], lambda b: b[:90] + bytes(20) + b[110:]]
)
def test_a_damaged_file_is_refused(tmp_path, damage):
    path = tmp_path / "g.npz"
    Grammar.from_trees([USUAL]).save(path)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(ParsegradeError, match=r"g\.npz cannot be read"):
        Grammar.load(path)


def test_a_grammar_needs_trees_of_one_kind():
    bracketed = read_tree("(NP (NN rain))")
    with pytest.raises(ParsegradeError, match="at least one tree"):
        Grammar.from_trees([])
    with pytest.raises(ParsegradeError, match="not of both"):
        Grammar.from_trees([USUAL, bracketed])
    with pytest.raises(ParsegradeError, match="not of both"):
        Grammar.from_trees([USUAL]) + Grammar.from_trees([bracketed])
