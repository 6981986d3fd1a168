"""`en-large` as it ships, with its real encoder."""

import pytest

from parsegrade.evaluation.edits import take_fix
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.catalogue import find_bundle
from tests.grading.samples import PAIRS, grade
from tests.needs import downloaded

pytestmark = pytest.mark.xdist_group("large")


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    with downloaded("en-large", tmp_path_factory.mktemp("cache")) as assessor:
        return assessor


def test_it_ships_only_what_en_lacks():
    files = [path for path in find_bundle("en-large").rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in files) < 20_000_000


@pytest.mark.parametrize(("right", "wrong"), PAIRS)
def test_the_judge_finds_a_mistake_and_its_cure(large, right, wrong):
    graded = grade(large, wrong)
    assert any("the judge gives" in line for line in graded.findings[0].evidence)
    fixed = take_fix(wrong, graded.findings[0], graded)
    assert read_candidate(fixed).tree == read_candidate(right).tree
    assert grade(large, right).verdict == "accept"


def test_a_grade_does_not_depend_on_its_batch(large):
    inputs = [parse for pair in PAIRS for parse in pair] + ["A much longer line has to be parsed."]
    together = [each.candidates[0].grade for each in large.assess(inputs)]
    assert together == [large.assess(each)[0].candidates[0].grade for each in inputs]
