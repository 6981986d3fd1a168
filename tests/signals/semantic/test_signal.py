import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parsegrade.errors import ParsegradeError
from parsegrade.formats.brackets import read_tree
from parsegrade.signals.protocol import TreeBatch
from parsegrade.signals.semantic.signal import Semantic
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Constituent, DependencyTree
from parsegrade.training.semantic import fit_semantic
from tests.signals.semantic.world import clause, examples, noun, on_noun, on_verb
from tests.trees import dependency

WITH_FORKS, WITH_BEANS = ("cooks", "ate", "rice", "forks"), ("cooks", "made", "rice", "beans")
TWO_OBJECTS = clause("cooks", "sold", noun("soup"), noun("pots"))


@pytest.fixture(scope="module")
def score(semantic, counts):
    return lambda *trees: semantic.score(TreeBatch(Arcs.of(trees), counts))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (on_verb(*WITH_FORKS), on_noun(*WITH_FORKS)),
        (on_noun(*WITH_BEANS), on_verb(*WITH_BEANS)),
        (clause("cooks", "sold", noun("soup", "pots")), TWO_OBJECTS),
    ],
)
def test_the_plausible_reading_is_accepted_and_the_other_rejected(score, right, wrong):
    scores = score(right, wrong)
    assert scores.p_right[0] > 0.5 > scores.p_right[1]
    assert (scores.decision(0), scores.decision(1)) == (True, False)


def test_relations_are_routed_as_in_the_paper(score):
    scores = score(on_verb(*WITH_FORKS), TWO_OBJECTS, clause("cooks", "ate"))
    routes = [[c.filter for c in scores.conjuncts(tree)] for tree in range(3)]
    assert routes == [
        [None, "textrunner", None, "pmi", None],
        [None, "vast", None, None],
        [None, "vast"],
    ]


def test_evidence_is_on_the_word_whose_attachment_makes_the_conjunct(score):
    ud = "cooks/NOUN/2/nsubj ate/VERB/0/root rice/NOUN/2/obj with/ADP/5/case forks/NOUN/3/nmod"
    penn, arcs = score(on_noun(*WITH_FORKS)), score(dependency(ud))
    assert penn.p_right == pytest.approx(arcs.p_right)
    for scores, row in (penn, 3), (arcs, 4):
        assert np.flatnonzero(scores.features["preposition_rejected"]).tolist() == [row]
        assert [at for at in range(5) if scores.evidence(at, 1)] == [row]
        assert "with(rice, forks) is implausible" in scores.evidence(row, 1)[0]
        assert "suits 'ate' better than 'rice'" in scores.evidence(row, 1)[1]
        assert len(scores.evidence(row, 0)) == 1


def test_a_verb_with_too_many_arguments_marks_their_rows(score):
    scores = score(on_noun(*WITH_FORKS), TWO_OBJECTS)
    assert [row for row in range(11) if scores.breaks_arity(row)] == [6, 7, 8, 9]
    assert (
        "'sold' seems not to take a second complement: it does in 0 of"
        in scores.evidence(9, None)[0]
    )


def test_with_no_evidence_every_filter_abstains(score):
    trees = on_noun("zib", "zorped", "zub", "zab"), clause("zib", "zorped", noun("a"), noun("b"))
    scores = score(*trees)
    checked = [c for tree in (0, 1) for c in scores.conjuncts(tree) if c.filter]
    assert [(c.filter, c.score, c.plausible) for c in checked] == [
        (name, None, None) for name in ("textrunner", "pmi", "vast")
    ]
    assert (scores.decision(0), scores.decision(1)) == (True, True)


def test_a_tree_does_not_depend_on_its_batch(score):
    trees = [tree for example in examples(6) for tree in example.candidates]
    together, alone = score(*trees), score(trees[-1])
    assert together.p_right[-1] == pytest.approx(alone.p_right[0], abs=1e-3)
    for name, column in alone.features.items():
        assert together.features[name][-len(column) :] == pytest.approx(column, abs=1e-3)


def test_a_batch_asks_the_backend_once(semantic, counts):
    class Watched:
        version, total, calls = counts.version, counts.total, 0

        def lookup(self, keys):
            self.calls += 1
            return counts.lookup(keys)

    backend = Watched()
    scores = semantic.score(TreeBatch(Arcs.of([on_verb(*WITH_FORKS), TWO_OBJECTS]), backend))
    assert scores.features
    assert scores.conjuncts(1)
    assert backend.calls == 1


@pytest.mark.parametrize("size", [0, 3])
def test_filters_with_too_few_examples_abstain(semantic, corpus, counts, size):
    fitted = fit_semantic(examples(size), corpus[:size], counts, semantic.extractions)
    scores = fitted.score(TreeBatch(Arcs.of([on_noun(*WITH_FORKS), TWO_OBJECTS]), counts))
    assert {c.plausible for tree in (0, 1) for c in scores.conjuncts(tree)} == {None}
    assert np.isfinite(scores.p_right).all()


def test_a_saved_signal_scores_the_same(semantic, counts, score, tmp_path):
    semantic.save(tmp_path / "copy")
    loaded = Semantic.load(tmp_path / "copy").score(
        TreeBatch(Arcs.of([on_verb(*WITH_FORKS)]), counts)
    )
    original = score(on_verb(*WITH_FORKS))
    assert (loaded.p_right, loaded.conjuncts(0)) == (original.p_right, original.conjuncts(0))


@pytest.mark.parametrize("file", ["model.json", "hyponyms.json"])
@pytest.mark.parametrize(
    ("text", "code"),
    [
        (json.dumps({"version": 2}), "semantic-version"),
        (json.dumps({"version": 1}), "semantic-damaged"),
        ('{"version": 1, "sv', "semantic-damaged"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(semantic, tmp_path, file, text, code):
    semantic.save(tmp_path)
    (tmp_path / file).write_text(text)
    with pytest.raises(ParsegradeError, match=file) as refusal:
        Semantic.load(tmp_path)
    assert refusal.value.code == code


def among(text):
    return st.sampled_from(text.split())


WORDS = among("is was by to that which what who it there 's ate selling told day rice with , ? *")
UPOS = among("VERB VERB AUX NOUN PRON PROPN ADJ ADP NUM _")
DEPRELS = among(
    "nsubj csubj obj ccomp xcomp advcl acl amod obl nmod conj expl aux cop case mark fixed flat "
    "compound advmod root _"
)
TAGS = among("VBD VBG VBN MD NN NNP WP IN TO CC , JJ EX POS CD HYPH $")
LABELS = among("S S SQ SINV SBAR SBAR SBARQ VP VP NP NP WHNP PP WHPP ADJP NML QP PRT X")


@st.composite
def dependency_trees(draw):
    size = draw(st.integers(1, 10))
    order, heads = draw(st.permutations(range(size))), [ROOT] * size
    for place, word in enumerate(order):
        heads[word] = draw(st.sampled_from([*order[:place], ROOT]))
    forms, tags, deprels = (draw(st.tuples(*[each] * size)) for each in (WORDS, UPOS, DEPRELS))
    return DependencyTree(forms, tags, tuple(heads), deprels)


@st.composite
def constituency_trees(draw):
    size, phrases = draw(st.integers(1, 10)), []
    pending = [(0, size)]
    while pending:
        start, end = pending.pop()
        phrases += [Constituent(label, start, end) for label in draw(st.lists(LABELS, max_size=2))]
        if end - start > 1:
            middle = draw(st.integers(start + 1, end - 1))
            pending += [(middle, end), (start, middle)]
    forms, tags = (draw(st.tuples(*[each] * size)) for each in (WORDS, TAGS))
    return ConstituencyTree(forms, tags, tuple(phrases))


def check_is_scored(tree, scores):
    assert 0 <= scores.p_right[0] <= 1
    assert np.isfinite(np.array(list(scores.features.values())).reshape(-1, len(tree))).all()
    conjuncts = scores.conjuncts(0)
    assert all({*c.args, *c.name.split()} <= {*tree.forms, "_"} for c in conjuncts)
    assert scores.decision(0) == all(c.plausible is not False for c in conjuncts)
    assert scores.decision(0) or any(scores.evidence(row, None) for row in range(len(tree)))


@settings(max_examples=150)
@given(dependency_trees() | constituency_trees())
def test_any_valid_tree_is_scored(score, tree):
    check_is_scored(tree, score(tree))


@pytest.mark.parametrize("deprel", ["xcomp", "conj", "acl", "obl", "cop"])
def test_a_chain_of_400_words_is_scored(score, deprel):
    tree = DependencyTree(("ate",) * 400, ("VERB",) * 400, tuple(range(-1, 399)), (deprel,) * 400)
    check_is_scored(tree, score(tree))


def test_deep_nesting_is_scored(score):
    tree = read_tree("(S (VP (VB try) " * 240 + ")" * 480)
    scores = score(tree)
    check_is_scored(tree, scores)
    assert len(scores.conjuncts(0)) == 240


def test_coordination_does_not_multiply_without_bound(score):
    crowd = f"(NP {' (CC and) '.join([noun('cooks')] * 60)})"
    tree = read_tree(f"(S {crowd} (VP (VBD gave) {crowd} {crowd}))")
    assert len(score(tree).conjuncts(0)) < len(tree)
