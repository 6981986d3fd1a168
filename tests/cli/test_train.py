import os
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec

import pytest

from parsegrade import Assessor, ParsegradeError
from parsegrade.formats import conll
from parsegrade.grading.manifest import Manifest
from parsegrade.processes import ProcessPool
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import Constituent
from parsegrade.training.corruption import Corrupter
from parsegrade.training.workspace import Workspace
from tests.needs import require
from tests.training.toy import treebank, write


def parsegrade(*arguments):
    command = [sys.executable, "-m", "parsegrade", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def succeed(*arguments):
    done = parsegrade(*arguments)
    assert done.returncode == 0, done.stderr


def right_and_wrong(bundle, kind):
    """A held-out tree and the same with one attachment moved, graded."""
    right = max(treebank(kind, 20, seed=9), key=len)
    if kind == "dependency":
        wrong = replace(right, heads=(len(right) - 1, *right.heads[1:]))
    else:
        wrong = replace(
            right,
            constituents=(*right.constituents[:-1], Constituent("S", *right.constituents[-1][1:])),
        )
    sentence = Sentence(tuple(Candidate("", tree) for tree in (right, wrong)))
    return Assessor(bundle).assess([sentence])[0]


@pytest.mark.parametrize(
    ("kind", "role"),
    [("dependency", []), ("constituency", []), ("dependency", ["--noisy"])],
)
def test_a_grammar_alone_finds_a_misplaced_attachment(tmp_path, kind, role):
    trees = write(tmp_path / "trees.txt", treebank(kind, 400))
    succeed("train", *role, trees, "--grammar-only", "--out", tmp_path / "toy")
    assessment = right_and_wrong(tmp_path / "toy", kind)
    right, wrong = assessment.candidates
    assert (assessment.model, assessment.best) == ("toy", 0)
    assert right.grade > wrong.grade
    assert right.scores.ensemble is None
    assert right.p_correct > 2 * wrong.p_correct
    assert not (tmp_path / "toy.work").exists()

    other = (
        "(NP (NN tea))" if kind == "dependency" else conll.write_tree(treebank("dependency", 1)[0])
    )
    refused = Assessor(tmp_path / "toy").assess([{"candidates": [other]}, {"text": "neko ga miru"}])
    assert [each.candidates[0].error.code for each in refused] == ["unsupported-kind", "no-parser"]


def test_networks_and_counts_are_trained_and_then_recalibrated(tmp_path):
    require(find_spec("torch") and find_spec("onnx"), "the train extra is not installed")
    gold = write(tmp_path / "gold.conllu", treebank("dependency", 120))
    text = tmp_path / "text.txt"
    text.write_text("\n".join(" ".join(tree.forms) for tree in treebank("dependency", 500, seed=1)))
    unseen = treebank("dependency", 200, seed=2)
    write(tmp_path / "run.gold.conllu", unseen)
    run = write(tmp_path / "run.pred.conllu", list(map(Corrupter(unseen).corrupt, unseen)))
    first, second = tmp_path / "first", tmp_path / "second"

    succeed("train", gold, "--text", text, "--members", 2, "--language", "en", "--out", first)
    succeed("calibrate", run, "--model", first, "--out", second)

    before, after = Manifest.read(first), Manifest.read(second)
    assert sorted(before.signals) == ["affinity", "anomaly", "ensemble", "semantic"]
    changed = {
        name for name in after.checksums if after.checksums[name] != before.checksums.get(name)
    }
    assert {name.split("/")[0] for name in changed} == {"combiner"}
    right, wrong = right_and_wrong(second, "dependency").candidates
    assert right.grade > wrong.grade
    assert any(0 in finding.attachments for finding in wrong.findings)


def test_refusals_name_the_cause_and_lose_nothing(tmp_path):
    few = write(tmp_path / "few.conllu", treebank("dependency", 10))
    enough = write(tmp_path / "enough.conllu", treebank("dependency", 300))
    assert (
        "at least 50 dependency trees, got 10"
        in parsegrade("train", few, "--out", tmp_path / "x").stderr
    )
    assert "exists" in parsegrade("train", enough, "--grammar-only", "--out", tmp_path).stderr
    refused = parsegrade("calibrate", few, "--gold", few, "--out", tmp_path / "x")
    assert "at least 30 dependency parses" in refused.stderr
    assert sorted(tmp_path.iterdir()) == [enough, few]


def test_finished_stages_are_resumed_only_for_the_same_plan(tmp_path):
    done = []
    for fingerprint in ("one", "one", "two"):
        Workspace(tmp_path / "out", fingerprint).stage(
            "counts", lambda f=fingerprint: done.append(f)
        )
    assert done == ["one", "two"]

    (tmp_path / "mine.work").mkdir()
    (tmp_path / "mine.work" / "notes.txt").touch()
    with pytest.raises(ParsegradeError, match="in the way"):
        Workspace(tmp_path / "mine", "one")


def test_a_stage_whose_process_dies_says_so_and_can_be_resumed(tmp_path):
    work, done = Workspace(tmp_path / "out", "one"), []
    with ProcessPool(1) as pool, pytest.raises(ParsegradeError, match="died in the stage `critic`"):
        work.stage("critic", pool.submit(os._exit, 9).result)
    work.stage("critic", lambda: done.append("critic"))
    assert done == ["critic"]


def test_calibration_prints_only_the_figures_that_it_measured(tmp_path):
    golds = treebank("dependency", 120)
    write(tmp_path / "run.gold.conllu", golds)
    run = write(tmp_path / "run.pred.conllu", list(map(Corrupter(golds).corrupt, golds)))
    printed = parsegrade("calibrate", run, "--out", tmp_path / "mine").stdout
    assert {line.split("_")[0] for line in printed.splitlines()} == {"dependency"}
    assert "constituency_auroc" in Manifest.read(tmp_path / "mine").figures
