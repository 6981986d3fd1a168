from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parsegrade.syntax.schemes.conversion import from_ud, to_ud
from parsegrade.syntax.schemes.labels import SCHEMES, schemes_with
from parsegrade.syntax.trees import ROOT, DependencyTree, base_relation
from tests.trees import dependency

PAIRS = {
    "preposition": (
        "spacy",
        "She/PRON/2/nsubj sat/VERB/0/ROOT on/ADP/2/prep top/NOUN/3/pobj of/ADP/4/prep "
        "it/PRON/5/pobj",
        "2/nsubj 0/root 4/case 2/obl 6/case 4/nmod",
    ),
    "copula": (
        "spacy",
        "He/PRON/2/nsubj is/AUX/0/ROOT not/PART/2/neg a/DET/5/det cook/NOUN/2/attr ./PUNCT/2/punct",
        "5/nsubj 5/cop 5/advmod 5/det 0/root 5/punct",
    ),
    "copula with a phrase": (
        "spacy",
        "We/PRON/2/nsubj are/AUX/0/ROOT in/ADP/2/prep town/NOUN/3/pobj",
        "4/nsubj 4/cop 4/case 0/root",
    ),
    "existential": (
        "spacy",
        "There/PRON/2/expl is/VERB/0/ROOT tea/NOUN/2/attr",
        "2/expl 0/root 2/nsubj",
    ),
    "chained conjuncts": (
        "spacy",
        "tea/NOUN/0/ROOT ,/PUNCT/1/punct jam/NOUN/1/conj and/CCONJ/3/cc bread/NOUN/3/conj",
        "0/root 3/punct 1/conj 5/cc 1/conj",
    ),
    "passive": (
        "spacy",
        "It/PRON/3/nsubjpass was/AUX/3/auxpass seen/VERB/0/ROOT by/ADP/3/agent "
        "Ann/PROPN/6/compound Lee/PROPN/4/pobj",
        "3/nsubj:pass 3/aux:pass 0/root 5/case 3/obl:agent 5/flat",
    ),
    "infinitive": (
        "spacy",
        "Try/VERB/0/ROOT to/PART/3/aux give/VERB/1/xcomp me/PRON/3/dative it/PRON/3/dobj",
        "0/root 3/mark 1/xcomp 3/iobj 3/obj",
    ),
    "stanford": (
        "stanford",
        "Bob/PROPN/3/poss 's/PART/1/possessive dog/NOUN/5/nsubj is/AUX/5/cop fond/ADJ/0/root "
        "of/ADP/5/prep cat/NOUN/8/nn food/NOUN/6/pobj",
        "3/nmod:poss 1/case 5/nsubj 5/cop 0/root 8/case 8/compound 5/obl",
    ),
    "v1": (
        "ud1",
        "Eat/VERB/0/root jam/NOUN/1/dobj and/CCONJ/2/cc bread/NOUN/2/conj at/ADP/6/case "
        "noon/NOUN/1/nmod",
        "0/root 1/obj 4/cc 2/conj 6/case 1/obl",
    ),
}

ONE_WAY = {
    "fixed expression": (
        "Stop/VERB/0/ROOT because/SCONJ/1/prep of/ADP/2/pcomp rain/NOUN/2/pobj",
        "0/root 4/case 2/fixed 1/obl",
    ),
    "two prepositions": (
        "Get/VERB/0/ROOT out/ADP/1/prep of/ADP/2/prep bed/NOUN/3/pobj",
        "0/root 4/case 4/case 1/obl",
    ),
    "gerund": (
        "Win/VERB/0/ROOT by/ADP/1/prep trying/VERB/2/pcomp",
        "0/root 3/mark 1/advcl",
    ),
    "small clause": (
        "Make/VERB/0/ROOT it/PRON/3/nsubj easy/ADJ/1/ccomp",
        "0/root 1/obj 1/xcomp",
    ),
    "run-on": (
        "I/PRON/2/nsubj came/VERB/5/ccomp ;/PUNCT/5/punct he/PRON/5/nsubj left/VERB/0/ROOT",
        "2/nsubj 0/root 5/punct 5/nsubj 2/parataxis",
    ),
    "amount": ("Pay/VERB/0/ROOT $/SYM/3/nmod 5/NUM/1/dobj", "0/root 1/obj 2/nummod"),
    "brackets": (
        "Ann/PROPN/0/ROOT (/PUNCT/1/punct cook/NOUN/1/appos )/PUNCT/1/punct",
        "0/root 3/punct 1/appos 3/punct",
    ),
}


def arcs(tree):
    pairs = zip(tree.heads, tree.deprels, strict=True)
    return " ".join(f"{head + 1}/{label}" for head, label in pairs)


def with_arc(tree, word, head, label):
    heads, deprels = list(tree.heads), list(tree.deprels)
    heads[word], deprels[word] = head, label
    return replace(tree, heads=tuple(heads), deprels=tuple(deprels))


@pytest.mark.parametrize(("scheme", "text", "ud"), PAIRS.values(), ids=PAIRS)
def test_converts_to_ud_and_back(scheme, text, ud):
    tree = dependency(text)
    converted = to_ud(tree, scheme).tree
    assert arcs(converted) == ud
    assert from_ud(converted, scheme) == tree


@pytest.mark.parametrize(("text", "ud"), ONE_WAY.values(), ids=ONE_WAY)
def test_converts_to_ud(text, ud):
    assert arcs(to_ud(dependency(text), "spacy").tree) == ud


FORK = dependency(
    "Eat/VERB/0/ROOT pie/NOUN/1/dobj with/ADP/2/prep a/DET/5/det fork/NOUN/3/pobj ./PUNCT/1/punct"
)


def test_the_prepositions_arc_is_its_objects_in_ud():
    assert list(to_ud(FORK, "spacy").arc_of) == [0, 1, 4, 3, 2, 5]


def test_a_repair_comes_back_in_the_users_scheme():
    conversion = to_ud(FORK, "spacy")
    assert conversion.restore(with_arc(conversion.tree, 4, 0, "obl")) == with_arc(
        FORK, 2, 0, "prep"
    )


def test_a_guide_decides_what_the_scheme_leaves_open():
    tree = dependency("Burger/PROPN/2/compound Shack/PROPN/0/ROOT")
    for ud in ("Burger/_/2/compound Shack/_/0/root", "Burger/_/0/root Shack/_/1/flat"):
        assert arcs(to_ud(tree, "spacy", dependency(ud)).tree) == arcs(dependency(ud))


def test_a_guide_does_not_mend_a_mistake():
    converted = to_ud(FORK, "spacy").tree
    assert to_ud(FORK, "spacy", with_arc(converted, 4, 0, "obl")).tree == converted


def test_ud_is_left_alone():
    tree = dependency("Dogs/NOUN/2/nsubj bark/VERB/0/root")
    assert to_ud(tree, "ud").tree is tree


def test_missing_tags_come_from_penn_tags_and_relations():
    bare = dependency("That/_/4/nsubj is/_/4/cop n't/_/4/advmod tea/_/0/root")
    expected = ("PRON", "AUX", "PART", "NOUN")
    penn = ("DT", "VBZ", "RB", "NN")
    assert to_ud(replace(bare, xpos=penn), "ud").tree.tags == expected
    assert to_ud(replace(bare, tags=penn), "ud").tree.tags == expected
    assert to_ud(bare, "ud").tree.tags == bare.tags


WORDS = """is/AUX be/_ because/SCONJ of/ADP in/ADP order/NOUN as/ADP well/ADV more/ADJ than/ADP
to/PART what/PRON it/PRON Ann/PROPN Dr./PROPN May/PROPN $/SYM 5/NUM pm/NOUN told/VERB easy/ADJ
"/PUNCT ,/PUNCT""".split()  # noqa: SIM905
LABELS = """acomp advmod attr aux case cc ccomp compound conj cop dobj expl flat junk mark mwe nmod
nsubj nummod obl pcomp pobj prep punct quantmod xcomp""".split()  # noqa: SIM905


@st.composite
def three_trees(draw):
    """Arbitrary trees over the same words, with one root or with several."""
    random = draw(st.randoms(use_true_random=True))
    words = random.choices(random.sample(WORDS, 6), k=random.randint(1, 12))
    forms, tags = zip(*(word.split("/") for word in words), strict=True)
    labels, others = random.sample(LABELS, 7), [ROOT] * draw(st.booleans())
    trees = []
    for _ in range(3):
        order = random.sample(range(len(forms)), len(forms))
        heads = {
            word: random.choice(order[:at] + others or [ROOT]) for at, word in enumerate(order)
        }
        heads = tuple(heads[word] for word in range(len(forms)))
        trees.append(
            DependencyTree(forms, tags, heads, tuple(random.choices(labels, k=len(forms))))
        )
    return trees


@settings(max_examples=500)
@given(three_trees(), st.sampled_from(SCHEMES), st.booleans())
def test_any_tree_converts_and_restores_to_a_tree(trees, scheme, is_guided):
    tree, guide, changed = trees
    conversion = to_ud(tree, scheme, guide if is_guided else None)
    assert len(conversion.tree.top_down) == len(tree)
    assert conversion.tree.heads.count(ROOT) == tree.heads.count(ROOT)
    assert sorted(conversion.arc_of) == list(range(len(tree)))
    assert conversion.restore(conversion.tree) == tree
    restored = conversion.restore(changed)
    assert (restored.forms, restored.tags) == (tree.forms, tree.tags)
    assert len(restored.top_down) == len(tree)
    assert restored.heads.count(ROOT) <= changed.heads.count(ROOT)


@given(three_trees(), st.sampled_from(SCHEMES[1:]))
def test_conversion_leaves_only_the_target_schemes_labels(trees, scheme):
    theirs = from_ud(trees[0], scheme)
    assert all(scheme in schemes_with(label) for label in theirs.deprels)
    ours = to_ud(theirs, scheme).tree
    assert all("ud" in schemes_with(base_relation(label)) for label in ours.deprels)
