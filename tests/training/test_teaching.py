"""The default model's critic stands in for the teacher, since it needs no download."""

import shutil
from importlib.util import find_spec

import numpy as np
import pytest

from parsegrade.formats.brackets import read_tree
from parsegrade.grading.catalogue import ENGLISH
from parsegrade.networks.inventory import load_inventories
from parsegrade.networks.lexicon import LEXICON
from parsegrade.training import teaching
from parsegrade.training.plan import Quota, TeachingPlan
from parsegrade.training.recipes import LstmShape, Recipe, Treebank
from tests.needs import require

pytestmark = pytest.mark.xdist_group("teaching")

INVENTORIES = load_inventories(ENGLISH / "ensemble")
GOLD = read_tree("(S (NP (NNS Sailors)) (VP (VBP mend) (NP (JJ old) (NNS nets))) (. .))")
TEXT = "\n".join(
    f"The {one} saw a well-fed {other}. Did the {one} like the {other}?"
    for one in ("cat", "farmer", "girl", "driver")
    for other in ("dog", "horse", "bird")
)


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    text = tmp_path_factory.mktemp("text") / "text.txt"
    text.write_text(TEXT)
    quotas = {text: Quota(1000, questions=21)}
    return TeachingPlan(ENGLISH / "ensemble" / "critic", quotas, [GOLD.forms])


@pytest.fixture(scope="module")
def taught(plan, tmp_path_factory):
    folder = tmp_path_factory.mktemp("work") / teaching.TAUGHT
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(teaching, "_SHARD_SENTENCES", 8)
        teaching.teach(plan, folder)
    return folder


def test_quotas_are_kept_and_hyphens_come_both_ways(plan):
    sentences = teaching.choose_sentences(plan.quotas)
    assert sorted(forms[-1] for forms in sentences) == ["."] * 12 + ["?"] * 3
    assert {"well", "well-fed"} <= {form for forms in sentences for form in forms}


def test_confident_trees_are_the_teachers_own(taught, assessor):
    trees = list(teaching.confident_trees(taught, INVENTORIES))
    assert {tree.kind for tree in trees} == {"dependency", "constituency"}
    for tree in trees:
        assert tree == assessor.bundle.predict([tree.forms], tree.kind).trees[tree.forms]


def test_only_a_missing_shard_is_made_again(plan, taught, tmp_path, monkeypatch):
    monkeypatch.setattr(teaching, "_SHARD_SENTENCES", 8)
    kept, lost = sorted(shutil.copytree(taught, tmp_path / "copy").glob("*.npz"))
    written = kept.stat().st_mtime_ns
    lost.unlink()
    teaching.teach(plan, tmp_path / "copy")
    assert kept.stat().st_mtime_ns == written
    assert lost.read_bytes() == (taught / lost.name).read_bytes()


def test_a_student_learns_both_kinds_and_what_a_treebank_lacks(taught, tmp_path):
    require(find_spec("torch"), "the train extra is not installed")
    from parsegrade.networks.batch import SentenceBatch
    from parsegrade.networks.lexicon import Lexicon
    from parsegrade.networks.parsers import Parsers
    from parsegrade.training.networks.export import export
    from parsegrade.training.networks.training import load_network, train_network

    recipe, lexicon = Recipe(LstmShape(1, 24, 8, 24, 24, 0), 60, 60, 0.02), tmp_path / LEXICON
    Lexicon.empty().save(lexicon)
    gold = [Treebank([GOLD], 3)]
    train_network(gold, lexicon, INVENTORIES, recipe, 0, tmp_path / "student.pt", taught)
    student = load_network(tmp_path / "student.pt", recipe.shape, Lexicon.empty(), INVENTORIES)
    export([student], tmp_path / "student")
    for folder in (taught, taught / teaching.TREEBANKS):
        forms, by_kind = next(teaching.read_taught(folder))
        predictions = Parsers(tmp_path / "student").predict_all(SentenceBatch([forms]))
        for kind, learnt in predictions.items():
            wanted = np.zeros((len(forms), len(forms)))
            np.add.at(wanted, tuple(by_kind[kind].pairs.T[:2]), by_kind[kind].chances)
            assert np.abs(learnt.pairs[0] - wanted.ravel()).max() < 0.35
