import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.syntax.schemes.detection import assign_schemes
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


def sentence(text, **fields):
    return Sentence((Candidate("", dependency(text), **fields),))


def schemes(*sentences, scheme=None):
    given = [sentence(each) if isinstance(each, str) else each for each in sentences]
    return [each.candidates[0].scheme for each in assign_schemes(given, scheme)]


@pytest.mark.parametrize("crowd", TREES)
def test_a_tree_that_shows_its_scheme_keeps_it_in_any_company(crowd):
    assert schemes(*TREES.values(), *[TREES[crowd]] * 30)[: len(TREES)] == list(TREES)


@pytest.mark.parametrize("scheme", ["ud", "ud1", "stanford", "unknown"])
def test_the_whole_input_settles_the_rest(scheme):
    assert schemes(NEUTRAL, TREES[scheme]) == [scheme, scheme]


def test_each_source_is_read_apart():
    found = schemes(
        sentence(NEUTRAL, source="a"),
        sentence(NEUTRAL, source="b"),
        sentence(TREES["stanford"], source="b"),
    )
    assert found == ["ud", "stanford", "stanford"]


def test_habits_settle_a_lone_tree():
    assert schemes(NEUTRAL) == ["ud"]
    assert schemes(NEUTRAL.replace("root", "ROOT")) == ["spacy"]
    assert schemes("tea/NOUN/0/root and/CCONJ/1/cc jam/NOUN/1/conj") == ["ud1"]
    assert schemes("tea/NOUN/0/root and/CCONJ/3/cc jam/NOUN/1/conj") == ["ud"]
    assert schemes("Go/VERB/0/root at/ADP/3/case noon/NOUN/1/nmod") == ["ud1"]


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
