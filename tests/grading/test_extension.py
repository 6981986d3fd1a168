"""A new signal or encoder is one class and one line in a list."""

from functools import cached_property

import numpy as np
import pytest

from parsegrade import Assessor
from parsegrade.grading.catalogue import ENGLISH
from parsegrade.grading.manifest import Manifest
from parsegrade.networks import encoders
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.parsers import Parsers
from parsegrade.networks.runtime import ZERO
from parsegrade.signals.protocol import SignalScores
from parsegrade.signals.registry import SIGNALS
from parsegrade.training.pipeline import build
from parsegrade.training.plan import Plan
from tests.training.toy import treebank
from tests.trees import dependency


class Marking:
    """In the toy language a subject, and nothing else, comes before "ga"."""

    @classmethod
    def load(cls, folder):
        return cls()

    def score(self, batch):
        return MarkingScores(batch.arcs)


class MarkingScores(SignalScores):
    def __init__(self, arcs):
        self._arcs = arcs

    @cached_property
    def features(self):
        is_marked = np.roll(self._arcs.words, -1) == "ga"
        return {"odd": np.float32(1) * (is_marked != (np.array(self._arcs.labels) == "nsubj"))}

    def evidence(self, *_):
        return ["subjects take ga"]


def test_a_fifth_signal_is_fitted_scored_and_quoted(monkeypatch, tmp_path):
    monkeypatch.setitem(SIGNALS, "marking", Marking)
    manifest = Manifest(
        name="toy",
        language="und",
        scheme=None,
        kinds=["dependency"],
        signals=["anomaly", "marking"],
    )
    gold, held_out = treebank("dependency", 60), treebank("dependency", 200, seed=1)
    build(Plan(manifest, gold, None, held_out=held_out), tmp_path / "toy")

    words = "neko/NOUN/5/nsubj ga/ADP/1/case inu/NOUN/5/{} wo/ADP/3/case miru/VERB/0/root"
    results = Assessor(tmp_path / "toy").assess(
        [dependency(words.format(n)) for n in ("obj", "nsubj")]
    )
    right, wrong = (result.candidates[0] for result in results)
    assert right.scores.model_dump()["marking"] > wrong.scores.model_dump()["marking"]
    assert "subjects take ga" in wrong.findings[0].evidence


class BlankEncoder:
    def __init__(self, folder):
        self._width = int((folder / "blank").read_text())

    def encode(self, batch):
        return np.full((1, len(batch.positions), self._width), ZERO, np.uint8)


def test_a_new_encoder_feeds_the_same_heads(monkeypatch, tmp_path):
    monkeypatch.setitem(encoders.ENCODERS, "blank", BlankEncoder)
    for name in ("dependency.onnx", "dependency.npz"):
        (tmp_path / name).write_bytes((ENGLISH / "ensemble" / "critic" / name).read_bytes())
    (tmp_path / "blank").write_text("384")
    (prediction,) = Parsers(tmp_path).predict(SentenceBatch([("a", "b")]), "dependency").values()
    assert prediction.tags[0, 0] == pytest.approx(prediction.tags[0, 1])
    assert prediction.pairs.sum() == pytest.approx(2)
