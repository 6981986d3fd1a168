"""Networks of one shape that run together: the members, or the critic alone."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from parsegrade.signals.ensemble.encoder import Encoder
from parsegrade.signals.ensemble.runtime import Operation
from parsegrade.signals.ensemble.text import Text
from parsegrade.signals.features import Floats, sigmoid
from parsegrade.syntax.ragged import Indexes
from parsegrade.syntax.trees import KINDS, Kind


@dataclass(frozen=True)
class Reading:
    """What each network of a panel makes of a text. Every array's first axis is the network."""

    kind: Kind
    text: Text
    logits: Floats  # By cell.
    left: Floats  # By word, as are the next two.
    right: Floats
    tag_logits: Floats
    label_weight: Floats
    label_bias: Floats

    @cached_property
    def pairs(self) -> Floats:
        """By cell: P(head | dependent), or the chance that a (first, last) span is a phrase."""
        starts, widths = self.text.first_cells, self.text.widths
        if self.kind == "dependency":
            peaks = np.maximum.reduceat(self.logits, starts, axis=1)
            odds: Floats = np.exp((self.logits - peaks.repeat(widths, axis=1)).clip(-40))
            odds /= np.add.reduceat(odds, starts, axis=1).repeat(widths, axis=1)
            return odds
        chances = sigmoid(self.logits)
        chances *= self.text.distances >= 0
        return chances

    @cached_property
    def tags(self) -> Floats:
        return _softmax(self.tag_logits.copy())

    def labels(self, cells: Indexes) -> Floats:
        """P(label | cell), of shape (networks, cells, labels)."""
        words, others = self.text.words_of(cells)
        hidden = self.left.take(words, axis=1)
        hidden += self.right.take(others, axis=1)
        return _softmax(np.maximum(hidden, 0, out=hidden) @ self.label_weight + self.label_bias)


class Panel:
    def __init__(self, folder: Path) -> None:
        self._encoder = Encoder(folder)
        kinds = [kind for kind in KINDS if (folder / f"{kind}.onnx").exists()]
        self._heads = {kind: Operation(folder / f"{kind}.onnx") for kind in kinds}
        self._weights = {kind: dict(np.load(folder / f"{kind}.npz")) for kind in kinds}

    def read(self, text: Text, kind: Kind) -> Reading:
        weights = self._weights[kind]
        rows, columns, left, right, tags = self._heads[kind](self._encoder.encode(text))
        farthest = weights["distance"].shape[1] // 2
        logits = weights["distance"].take(text.distances + farthest, axis=1, mode="clip")
        for words, cells in text.extents:
            logits[:, cells] += (rows[:, words] @ columns[:, words].mT).reshape(len(rows), -1)
        return Reading(kind, text, logits, left, right, tags, weights["weight"], weights["bias"])


def _softmax(logits: Floats) -> Floats:
    """In place. Clipping keeps `exp` finite more cheaply than subtracting the maximum would."""
    np.exp(logits.clip(-60, 60, out=logits), out=logits)
    logits /= logits @ np.ones((logits.shape[-1], 1), np.float32)
    return logits
