import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.edits import attach, take_fix
from parsegrade.formats.brackets import read_tree
from parsegrade.grading.results import Finding, GradedCandidate, GradedConstituent
from tests.api.bodies import CONLLU

LOW = "(VP (VB put) (NP (NP (NN it)) (PP (IN in) (NP (NN bed)))))"
HIGH = "(VP (VB put) (NP (NN it)) (PP (IN in) (NP (NN bed))))"


def fixed(parse, **fields):
    finding = Finding(code="x", start=0, end=1, p_error=1, message="", **fields)
    if not parse.startswith("("):
        return take_fix(
            parse, finding, GradedCandidate(kind="dependency", parse="", verdict="review")
        )
    phrases = [GradedConstituent(**c._asdict(), p_error=0) for c in read_tree(parse).constituents]
    graded = GradedCandidate(kind="constituency", parse="", verdict="review", constituents=phrases)
    return read_tree(take_fix(parse, finding, graded))


def phrase(label, start, end):
    return {"label": label, "start": start, "end": end}


def test_phrases_are_removed_and_added_but_never_twice():
    assert fixed(LOW, remove=[phrase("NP", 1, 4)]) == read_tree(HIGH)
    assert fixed(HIGH, remove=[phrase("NP", 1, 4)]) == read_tree(HIGH)
    assert fixed(HIGH, add=[phrase("NP", 1, 4)]) == read_tree(LOW)
    assert fixed(LOW, add=[phrase("NP", 1, 4)]) == read_tree(LOW)
    assert fixed(LOW, add=[phrase("S", 0, 4)]) == read_tree(f"(S {LOW})")


def test_a_new_label_keeps_its_place_over_the_same_words():
    relabelled = fixed(f"(S {LOW})", remove=[phrase("S", 0, 4)], add=[phrase("FRAG", 0, 4)])
    assert relabelled == read_tree(f"(FRAG {LOW})")


def test_a_finding_with_only_a_suggestion_still_gives_its_fix():
    suggestion = {"word": 3, "head": 2, "deprel": "obl"}
    assert fixed(CONLLU, suggestion=suggestion) == CONLLU.replace("obj", "obl")
    relabelled = fixed(HIGH, suggestion=phrase("ADVP", 2, 4), attachments=[2])
    assert relabelled == read_tree(HIGH.replace("PP", "ADVP"))
    retagged = fixed(HIGH, suggestion={"word": 2, "tag": "PRP"})
    assert retagged == read_tree(HIGH.replace("NN it", "PRP it"))


def test_a_fix_brings_its_universal_tag_only_to_a_parse_that_has_such_tags():
    fix = {
        "suggestion": {"word": 3, "tag": "ADV"},
        "edits": [{"word": 3, "head": 2, "deprel": "advmod"}],
    }
    moved = CONLLU.replace("obj", "advmod")
    assert fixed(CONLLU, **fix) == moved.replace("NOUN", "ADV")
    assert fixed(CONLLU.replace("NOUN", "NNS"), **fix) == moved.replace("NOUN", "NNS")


def test_a_change_that_gives_no_tree_is_refused():
    with pytest.raises(ParsegradeError, match="cross"):
        fixed(HIGH, add=[phrase("NP", 1, 3)])
    for arc, cause in (((2, 1, None), "cycle"), ((4, 1, None), "only 3"), ((1, 4, None), "only 3")):
        with pytest.raises(ParsegradeError, match=cause):
            attach(CONLLU, [arc])
