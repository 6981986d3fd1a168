from itertools import combinations

import pytest
from hypothesis import given, settings

from parsegrade import Options
from parsegrade.formats import brackets, conll
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.judgement import Judgement
from parsegrade.syntax.bracketing import crosses
from parsegrade.syntax.trees import ROOT
from tests.grading.samples import PAIRS, grade
from tests.strategies import constituency_trees, dependency_trees

REPAIR = Options(repair=True)


@pytest.mark.parametrize(("right", "wrong"), PAIRS)
def test_a_wrong_parse_is_mended_if_the_margin_allows(assessor, right, wrong, monkeypatch):
    monkeypatch.setattr(Judgement, "margin", 2)
    assert grade(assessor, wrong, REPAIR).repaired is None
    monkeypatch.setattr(Judgement, "margin", 0.2)
    graded = grade(assessor, wrong, REPAIR)
    assert read_candidate(graded.repaired.parse).tree == read_candidate(right).tree
    assert graded.repaired.grade > graded.grade
    assert grade(assessor, right, REPAIR).repaired is None
    assert grade(assessor, wrong).repaired is None


def _check_findings(graded):
    units = graded.constituents or graded.words
    assert 0 <= graded.grade <= 100
    assert all(0 <= unit.p_error <= 1 for unit in units)
    for finding in graded.findings:
        assert 0 <= finding.start < finding.end <= len(graded.words)
        assert all(0 <= index < len(units) for index in finding.attachments)


@settings(max_examples=40)
@given(dependency_trees())
def test_any_dependency_tree_repairs_to_a_tree_with_one_root(assessor, tree):
    graded = grade(assessor, conll.write_tree(tree), Options(repair=True, scheme="ud"))
    _check_findings(graded)
    if not graded.warnings:
        repaired = conll.read_tree(graded.repaired.parse) if graded.repaired else tree
        assert (repaired.forms, repaired.heads.count(ROOT)) == (tree.forms, 1)


@settings(max_examples=40)
@given(constituency_trees())
def test_any_constituency_tree_repairs_to_a_tree_over_its_words(assessor, tree):
    graded = grade(assessor, brackets.write_tree(tree), REPAIR)
    _check_findings(graded)
    if graded.repaired:
        repaired = brackets.read_tree(graded.repaired.parse)
        assert repaired.forms == tree.forms
        assert repaired.constituents[0][1:] == (0, len(tree))
        assert not any(crosses(a[1:], b[1:]) for a, b in combinations(repaired.constituents, 2))
