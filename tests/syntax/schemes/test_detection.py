import re
from dataclasses import replace

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.grading.options import Options
from parsegrade.syntax.schemes.detection import as_treebank, assign_schemes
from parsegrade.syntax.schemes.labels import describe_unknown
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import ConstituencyTree
from tests.trees import dependency

TREES = {
    "ud": "Eat/VERB/0/root pie/NOUN/1/obj at/ADP/4/case noon/NOUN/1/obl",
    "ud1": "Eat/VERB/0/root pie/NOUN/1/dobj at/ADP/4/case noon/NOUN/1/nmod",
    "spacy": "Eat/VERB/0/ROOT pork/NOUN/3/compound pie/NOUN/1/dobj at/ADP/1/prep noon/NOUN/4/pobj",
    "stanford": "Eat/VERB/0/root pork/NOUN/3/nn pie/NOUN/1/dobj at/ADP/1/prep noon/NOUN/4/pobj",
    "unknown": "Eat/VERB/0/root pie/NOUN/1/comp:obj at/ADP/1/udep noon/NOUN/3/comp:obj",
}
NEUTRAL = "Dogs/NOUN/2/nsubj bark/VERB/0/root"
NMOD_ON_A_VERB = "We/PRON/2/nsubj left/VERB/0/root at/ADP/4/case noon/NOUN/2/nmod"


def sentence(text, **fields):
    return Sentence((Candidate("", dependency(text), **fields),))


def schemes(*sentences, scheme=None):
    given = [sentence(each) if isinstance(each, str) else each for each in sentences]
    return [each.candidates[0].scheme for each in assign_schemes(given, scheme)]


@pytest.mark.parametrize("crowd", TREES)
def test_a_tree_that_shows_its_scheme_keeps_it_in_any_company(crowd):
    assert schemes(*TREES.values(), *[TREES[crowd]] * 30)[: len(TREES)] == list(TREES)


@pytest.mark.parametrize(
    ("text", "detected"),
    [
        (NEUTRAL, ("ud", None)),
        (NEUTRAL.replace("root", "ROOT"), ("spacy", None)),
        ("Hunde/NOUN/2/nsubj läuft/VERB/0/ROOT", ("ud", None)),
        ("tea/NOUN/0/ROOT and/CCONJ/3/cc jam/NOUN/1/conj", ("ud", None)),
        ("tea/NOUN/0/root and/CCONJ/1/cc jam/NOUN/1/conj", ("ud", "ud1")),
        (NMOD_ON_A_VERB, ("ud", "ud1")),
        ("Read/VERB/0/root it/PRON/1/dobj", ("spacy", None)),
        ("Ann/PROPN/2/compound Lee/PROPN/3/nsubj ate/VERB/0/root it/PRON/3/dobj", ("spacy", "ud1")),
        ("Dogs/NOUN/2/NSUBJ eat/VERB/0/ROOT pie/NOUN/2/OBJ", ("ud", None)),
    ],
)
def test_thin_evidence_is_read_alike_in_any_company(text, detected):
    for company in [], *([each] * 5 for each in TREES.values()):
        first = assign_schemes(map(sentence, [text, *company]))[0].candidates[0]
        assert (first.scheme, first.rival_scheme) == detected


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Er/PRON/2/sb schläft/VERB/0/ROOT ./PUNCT/2/punct", r"\('sb'\).*TIGER"),
        ("The/DET/2/det dog/NOUN/3/subj barks/VERB/0/root", "SUD"),
        ("The/DT/2/NMOD dog/NN/3/SBJ ate/VB/0/ROOT it/PRP/3/OBJ", "CoNLL-2009"),
        ("Pes/NOUN/2/Atr spí/VERB/0/Pred", "no scheme"),
        ("Dogs/NOUN/2/_ bark/VERB/0/_", "no labels"),
    ],
)
def test_even_a_short_tree_in_another_scheme_is_told_so(assessor, text, named):
    graded = assessor.assess(sentence(text))[0].candidates[0]
    assert (graded.scheme, graded.verdict, graded.findings) == ("unknown", "review", [])
    assert re.search(named, graded.warnings[0].message)


def test_a_verdict_that_hangs_on_the_scheme_is_warned_of(assessor):
    tree = dependency(f"{NMOD_ON_A_VERB} ./PUNCT/2/punct")
    guessed, named = (
        assessor.assess(tree, Options(scheme=scheme))[0].candidates[0] for scheme in (None, "ud1")
    )
    assert guessed.verdict != named.verdict == "accept"
    assert ([each.code for each in guessed.warnings], named.warnings) == (["ambiguous-scheme"], [])


@pytest.mark.parametrize("scheme", ["ud", "ud1", "stanford"])
def test_capitals_change_nothing(assessor, scheme):
    tree = dependency(TREES[scheme])
    spellings = str, str.upper, lambda label: label.replace("root", "ROOT")
    trees = [replace(tree, deprels=tuple(map(spell, tree.deprels))) for spell in spellings]
    plain, *others = (each.candidates[0] for each in assessor.assess(trees))
    assert [(each.scheme, each.words) for each in others] == [(scheme, plain.words)] * 2


@pytest.mark.parametrize("scheme", TREES)
def test_a_treebank_is_in_one_scheme(scheme):
    trees = map(dependency, [NEUTRAL, TREES[scheme], TREES[scheme]])
    assert [each.scheme for each in as_treebank(list(trees))] == [scheme] * 3


@pytest.mark.parametrize("stray", ["subject", "attr", "nsubj:odd"])
def test_a_stray_label_leaves_ud_as_ud(stray):
    assert schemes(f"{TREES['ud']} you/PRON/1/{stray}") == ["ud"]


def test_a_named_scheme_overrides_detection_but_not_a_candidates_own():
    found = schemes(TREES["ud"], sentence(NEUTRAL, scheme="ud1"), scheme="spacy")
    assert found == ["spacy", "ud1"]


def test_other_candidates_and_fields_are_untouched():
    others = (Candidate("(X a)", ConstituencyTree(("a",), ("X",), ())), Candidate("("))
    graded = Candidate("text", dependency(NEUTRAL), source="s", score=-1.0)
    expected = Candidate("text", dependency(NEUTRAL), source="s", score=-1.0, scheme="ud")
    assert assign_schemes([Sentence((*others, graded), "id", "Dogs bark")]) == [
        Sentence((*others, expected), "id", "Dogs bark")
    ]


def test_a_misspelt_scheme_is_refused():
    with pytest.raises(ParsegradeError, match=r"one of ud, ud1, spacy, stanford.*'UD2'"):
        assign_schemes([], "UD2")


@pytest.mark.parametrize("language", ["mul", "de"])
def test_rules_for_english_are_kept_from_other_models(language):
    texts = [TREES["spacy"], TREES["ud1"], NMOD_ON_A_VERB, NEUTRAL.replace("root", "ROOT")]
    found = [each.candidates[0] for each in assign_schemes(map(sentence, texts), None, language)]
    assert [each.scheme for each in found] == ["unknown", "unknown", "ud", "ud"]
    assert not any(each.rival_scheme for each in found)
    assert "only English trees are converted" in describe_unknown(found[0].tree.deprels)
