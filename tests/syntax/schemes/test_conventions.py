from dataclasses import replace

import pytest

from parsegrade.formats.reading import read_candidate
from parsegrade.syntax.schemes.conventions import restate
from parsegrade.syntax.schemes.conversion import to_ud
from parsegrade.syntax.schemes.penn import Restyling, may_differ, restate_phrases
from tests.grading.samples import conllu, grade
from tests.trees import dependency

_LEFT = "left/VERB/0/root ./PUNCT/3/punct"
ARCS = {
    "a title": [
        f"Dr/PROPN/3/nsubj Okafor/PROPN/1/flat {_LEFT}",
        f"Dr/PROPN/2/compound Okafor/PROPN/3/nsubj {_LEFT}",
        f"Dr/PROPN/2/nmod:desc Okafor/PROPN/3/nsubj {_LEFT}",
    ],
    "a name": [
        f"Maria/PROPN/3/nsubj Jones/PROPN/1/flat {_LEFT}",
        f"Maria/PROPN/2/compound Jones/PROPN/3/nsubj {_LEFT}",
    ],
    "a date": [
        f"We/PRON/2/nsubj met/VERB/0/root on/ADP/{date} ./PUNCT/2/punct"
        for date in (
            "4/case June/PROPN/2/obl 5/NUM/4/nummod",
            "5/case June/PROPN/5/nmod:unmarked 5/NUM/2/obl",
        )
    ],
    "an addressee": [
        f"We/PRON/2/nsubj told/VERB/0/root him/PRON/2/{label} ./PUNCT/2/punct"
        for label in ("obj", "iobj")
    ],
    "a comma": [
        f"Sadly/ADV/4/advmod ,/PUNCT/{head}/punct we/PRON/4/nsubj lost/VERB/0/root ./PUNCT/4/punct"
        for head in (1, 4)
    ],
}
_SAW = "(S (NP (PRP We)) (VP (VBD saw) {}) (. .))"
PHRASES = {
    "an aside": [
        _SAW.format(f"(NP (NP (DT the) (NN agency)) {aside})")
        for aside in (
            "(PRN (-LRB- -LRB-) (NP (NNP NASA)) (-RRB- -RRB-))",
            "(-LRB- -LRB-) (NP (NNP NASA)) (-RRB- -RRB-)",
        )
    ],
    "a date": [
        _SAW.format(f"(NP (PRP it)) (PP (IN on) (NP {date}))")
        for date in (
            "(NNP June) (CD 5) (, ,) (CD 1999)",
            "(NP (NNP June) (CD 5)) (, ,) (NP (CD 1999))",
        )
    ],
    "an amount": [
        _SAW.format(f"(NP (DT a) ({label} (CD 7) (NN %)) (NN fall))") for label in ("ADJP", "NML")
    ],
}


@pytest.mark.parametrize("name", ARCS)
def test_established_arcs_are_graded_alike(assessor, name):
    graded = [grade(assessor, conllu(analysis)) for analysis in ARCS[name]]
    assert [(each.verdict, each.findings) for each in graded] == [("accept", [])] * len(graded)
    assert max(each.grade for each in graded) - min(each.grade for each in graded) < 2


@pytest.mark.parametrize("name", PHRASES)
def test_established_phrases_are_graded_alike(assessor, name):
    one, other = (grade(assessor, analysis) for analysis in PHRASES[name])
    assert (one.grade, one.verdict) == (other.grade, other.verdict)
    assert not one.findings
    assert len(one.constituents) == len(read_candidate(PHRASES[name][0]).tree.constituents)


@pytest.mark.parametrize("name", ARCS)
def test_arcs_are_restated_either_way(name):
    trees = list(map(dependency, ARCS[name]))
    for tree in trees:
        assert restate(trees[-1], tree).finish() == tree
        if name != "a comma":
            assert restate(tree, trees[0]).finish() == trees[0]


@pytest.mark.parametrize("name", PHRASES)
def test_phrases_are_restated_either_way_and_restored(name):
    trees = [read_candidate(parse).tree for parse in PHRASES[name]]
    for tree, guide in (trees, trees[::-1]):
        assert may_differ(tree)
        assert restate_phrases(tree, guide) == guide
        assert Restyling(tree, guide).restore(guide) == tree


def test_a_misattached_name_stays_misattached():
    guide = dependency(ARCS["a title"][0])
    wrong = dependency(f"Dr/PROPN/2/compound Okafor/PROPN/3/obj {_LEFT}")
    assert restate(wrong, guide).finish().deprels[:2] == ("obj", "flat")


def test_english_conventions_hold_for_english_alone():
    guide, tree = map(dependency, ARCS["a name"])
    assert restate(tree, guide, is_english=False).finish() == tree


def test_a_revision_keeps_the_users_convention():
    guide, tree = map(dependency, ARCS["a name"])
    conversion = to_ud(tree, "ud").restated(guide)
    revised = replace(conversion.tree, deprels=("vocative", "flat", "root", "punct"))
    assert conversion.restore(revised).deprels == ("compound", "vocative", "root", "punct")
