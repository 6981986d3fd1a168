"""Parsing networks: an encoder, and heads that score every pair of words."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from parsegrade.features import Floats, sigmoid
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.encoders import open_encoder
from parsegrade.networks.runtime import Bytes, Session
from parsegrade.syntax.ragged import Indexes
from parsegrade.syntax.trees import KINDS, Kind

CRITIC, MEMBERS, JUDGE = ROLES = ("critic", "members", "judge")


@dataclass(frozen=True)
class Prediction:
    """What some networks make of a batch. Every array's first axis is the network."""

    kind: Kind
    batch: SentenceBatch
    logits: Floats  # By cell.
    left: Floats  # By word, as are the next two.
    right: Floats
    tag_logits: Floats
    label_weight: Floats
    label_bias: Floats

    @cached_property
    def pairs(self) -> Floats:
        """By cell: P(head | dependent), or the chance that a (first, last) span is a phrase."""
        starts, widths = self.batch.first_cells, self.batch.widths
        if self.kind == "dependency":
            peaks = np.maximum.reduceat(self.logits, starts, axis=1)
            odds: Floats = np.exp((self.logits - peaks.repeat(widths, axis=1)).clip(-40))
            odds /= np.add.reduceat(odds, starts, axis=1).repeat(widths, axis=1)
            return odds
        chances = sigmoid(self.logits)
        chances *= self.batch.distances >= 0
        return chances

    @cached_property
    def tags(self) -> Floats:
        """P(tag | word), of shape (networks, words, tags)."""
        return _softmax(self.tag_logits.copy())

    def labels(self, cells: Indexes) -> Floats:
        """P(label | cell), of shape (networks, cells, labels)."""
        words, others = self.batch.words_of(cells)
        hidden = self.left.take(words, axis=1)
        hidden += self.right.take(others, axis=1)
        return _softmax(np.maximum(hidden, 0, out=hidden) @ self.label_weight + self.label_bias)


class Heads:
    """The heads of some networks of one shape, for one kind of tree."""

    def __init__(self, folder: Path, kind: Kind) -> None:
        self._kind = kind
        self._project = Session(folder / f"{kind}.onnx")
        self._weights = dict(np.load(folder / f"{kind}.npz"))

    def predict(self, batch: SentenceBatch, states: Bytes) -> Prediction:
        """`states` is (networks, words, width)."""
        distance, weight, bias = (self._weights[name] for name in ("distance", "weight", "bias"))
        rows, columns, left, right, tags = self._project(states)
        logits = distance.take(batch.distances + distance.shape[1] // 2, axis=1, mode="clip")
        for words, cells in batch.extents:
            logits[:, cells] += (rows[:, words] @ columns[:, words].mT).reshape(len(rows), -1)
        return Prediction(self._kind, batch, logits, left, right, tags, weight, bias)


class Parsers:
    """The networks in one folder, whose name is their role: `critic`, `members` or `judge`.

    A single network may have members that share its encoder, with their heads in a subfolder.
    """

    def __init__(self, folder: Path) -> None:
        self.encoder = open_encoder(folder)
        self._role = folder.name
        self._heads, self._members = _load_heads(folder), _load_heads(folder / MEMBERS)

    def predict(self, batch: SentenceBatch, kind: Kind) -> dict[str, Prediction]:
        """By role."""
        states = self.encoder.encode(batch)
        if not self._members:
            return {self._role: self._heads[kind].predict(batch, states)}
        return {
            self._role: self._heads[kind].predict(batch, states[:1]),
            MEMBERS: self._members[kind].predict(batch, states[1:]),
        }

    def predict_all(self, batch: SentenceBatch) -> dict[Kind, Prediction]:
        """The first network's, of every kind, from one pass of the encoder."""
        states = self.encoder.encode(batch)[:1]
        return {kind: heads.predict(batch, states) for kind, heads in self._heads.items()}


def _load_heads(folder: Path) -> dict[Kind, Heads]:
    return {kind: Heads(folder, kind) for kind in KINDS if (folder / f"{kind}.onnx").exists()}


def _softmax(logits: Floats) -> Floats:
    """Over the last axis, in place. Clipping keeps `exp` finite more cheaply than a shift."""
    np.exp(logits.clip(-60, 60, out=logits), out=logits)
    logits /= logits @ np.ones((logits.shape[-1], 1), np.float32)
    return logits
