"""The BiLSTM encoders of a panel, run in step over a whole batch with no padding."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from parsegrade.signals.ensemble.runtime import (
    HIDDEN_STEP,
    LIMIT_STEPS,
    ZERO,
    Bytes,
    Operation,
)
from parsegrade.signals.ensemble.text import Text

_BLOCK = 50_000
"""Numbers that are normalised at once: few enough to stay in cache."""


class Encoder:
    def __init__(self, folder: Path) -> None:
        with np.load(folder / "encoder.npz") as stored:
            self._spelling, self._spelling_step = stored["spelling"], stored["spelling_step"]
            self._units, depths = int(stored["units"]), range(stored["layers"])
        self._gates = [Operation(folder / f"gates{depth}.onnx") for depth in depths]
        self._norms = [Operation(folder / f"norm{depth}.onnx") for depth in depths]

    def encode(self, text: Text) -> Bytes:
        """Of shape (networks, words, width)."""
        steps, states = text.steps, self._embed(text)
        total = np.zeros((*states.shape[:2], 2 * self._units), np.int16)
        for gates, norm in zip(self._gates, self._norms, strict=True):
            both_ways = np.concatenate([states, states.take(steps.mirror, axis=1)])
            forward, backward = np.split(self._recur(gates, both_ways, steps.edges), 2)
            total += np.concatenate([forward, backward.take(steps.mirror, axis=1)], axis=2)
            blocks = np.array_split(total, 1 + total.size // _BLOCK, axis=1)
            states = np.concatenate([norm(block)[0] for block in blocks], axis=1)
        return states.take(steps.words, axis=1)

    def _embed(self, text: Text) -> Bytes:
        codes = text.codes[text.steps.rows]
        spelt = self._spelling.take(codes[:, 1:].T, axis=0).sum(axis=0, dtype=np.int16)
        spelt = _to_bytes(np.rint(spelt * self._spelling_step)).swapaxes(0, 1)
        vectors = _to_bytes(text.lexicon.vectors.take(codes[:, 0], axis=0).astype(np.int16))
        return np.concatenate([np.broadcast_to(vectors, (len(spelt), *vectors.shape)), spelt], 2)

    def _recur(self, gates: Operation, inputs: Bytes, edges: list[int]) -> Bytes:
        """One LSTM for each **lane** of (lanes, rows, width): a network in one direction.

        ONNX Runtime's own LSTM spends more on its gates than on its matrices. Here one `tanh`
        serves all four, since 2 sigmoid(x) = 1 + tanh(x / 2), and the weights come halved.
        """
        lanes, units = len(inputs), self._units
        outputs = np.empty((lanes, edges[-1], units), np.uint8)
        hidden = np.full((lanes, edges[1], units), ZERO, np.uint8)
        cell = np.zeros(hidden.shape, np.float32)
        for start, end in pairwise(edges):
            size = end - start
            (sums,) = gates(np.concatenate([inputs[:, start:end], hidden[:, :size]], axis=2))
            opened = np.tanh(sums, out=sums)
            opened[:3] += 1
            admit, keep, emit, news = opened
            keep *= cell[:, :size]
            keep += np.multiply(admit, news, out=admit)
            cell = np.multiply(keep, 0.5, out=keep)
            emit *= np.tanh(cell, out=news)
            emit *= 0.5 / HIDDEN_STEP
            emit += ZERO + 0.5
            outputs[:, start:end] = hidden = emit.astype(np.uint8)
        return outputs


def _to_bytes(steps: np.ndarray) -> Bytes:
    shifted: Bytes = (steps.clip(-LIMIT_STEPS, LIMIT_STEPS) + ZERO).astype(np.uint8)
    return shifted
