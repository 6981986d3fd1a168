"""What release 0.1.0 wrote still grades: a trained bundle, and its English combiners."""

import shutil
from pathlib import Path

import pytest

from parsegrade import Assessor, Options
from parsegrade.evaluation.gold import Judged
from parsegrade.grading.manifest import ENGLISH, Manifest
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.training.calibration import calibrate
from parsegrade.training.corruption import Corrupter
from parsegrade.training.runs import Run
from tests.grading.samples import PAIRS, grade
from tests.training.toy import treebank
from tests.trees import dependency

RELEASED = Path(__file__).parent / "bundle1"
ARCS = "neko/NOUN/5/nsubj ga/ADP/1/case inu/NOUN/{} wo/ADP/3/case miru/VERB/0/root"
TREES = [dependency(ARCS.format(arc)) for arc in ("5/obj", "1/amod")]


def test_a_trained_bundle_with_its_count_index_gives_the_grades_that_it_gave():
    assert Manifest.read(RELEASED / "toy").format == 1
    graded = Assessor(RELEASED / "toy").assess(TREES)
    assert [each.candidates[0].grade for each in graded] == pytest.approx([99.5, 96.6], abs=0.1)


def test_it_says_how_to_get_precisions_and_then_has_them(tmp_path):
    def graded(bundle):
        return Assessor(bundle).assess(TREES[0], Options(precision=0.5))[0].candidates[0]

    before = graded(RELEASED / "toy")
    assert before.verdict != "accept"
    assert "parsegrade calibrate" in before.warnings[0].message

    folder, golds = shutil.copytree(RELEASED / "toy", tmp_path / "toy"), treebank("dependency", 150)
    parses = (Sentence((Candidate("", tree),)) for tree in map(Corrupter(golds).corrupt, golds))
    calibrate(folder, Manifest.read(folder), [Run(list(map(Judged, parses, golds)))])
    assert (graded(folder).verdict, graded(folder).warnings) == ("accept", [])


def test_its_english_combiners_find_their_columns(tmp_path):
    manifest = Manifest.read().model_copy(update={"base": ENGLISH.name})
    shutil.copytree(RELEASED / "en-combiner", tmp_path / "combiner")
    manifest.seal(tmp_path)
    assessor = Assessor(tmp_path)
    for right, wrong in ((grade(assessor, parse) for parse in pair) for pair in PAIRS):
        assert (right.verdict, right.findings, right.p_rc_correct) == ("accept", [], None)
        assert wrong.findings[0].code == "pp-attachment"
    assert assessor.assess("Dogs bark.")[0].best_candidate.verdict == "accept"
