"""One layer of several LSTMs. A **lane** is one network in one direction."""

from bisect import bisect_right
from itertools import pairwise
from pathlib import Path

import numpy as np

from parsegrade.networks.runtime import HIDDEN_STEP, ZERO, Bytes, Session

_SUMS_AT_ONCE = 150_000
"""Few enough to stay in cache."""


class SteppedLayer:
    """The inputs' product serves many steps at once, which a lone sentence needs to be quick."""

    def __init__(self, folder: Path, depth: int, units: int) -> None:
        self._inputs, self._step = (
            Session(folder / f"{part}{depth}.onnx", pooled=True) for part in ("inputs", "step")
        )
        self._units = units

    def run(self, inputs: Bytes, edges: list[int]) -> Bytes:
        """From (lanes, rows, width) to (lanes, rows, units). `edges` divide the rows into steps."""
        lanes, units = len(inputs), self._units
        outputs = np.empty((lanes, edges[-1], units), np.uint8)
        hidden = np.full((lanes, edges[1], units), ZERO, np.uint8)
        cell = np.zeros(hidden.shape, np.float32)
        first = last = 0
        for start, end in pairwise(edges):
            if end > last:
                wanted = max(start + _SUMS_AT_ONCE // (4 * units * lanes), end)
                first, last = start, edges[bisect_right(edges, wanted) - 1]
                (sums,) = self._inputs(inputs[:, first:last])
            own, size = sums[:, start - first : end - first], end - start
            hidden, cell = self._step(hidden[:, :size], cell[:, :size], own)
            outputs[:, start:end] = hidden
        return outputs


class JoinedLayer:
    """As bundles of format 1 have it: one product of inputs and state, with the gates halved."""

    def __init__(self, folder: Path, depth: int, units: int) -> None:
        self._gates, self._units = Session(folder / f"gates{depth}.onnx"), units

    def run(self, inputs: Bytes, edges: list[int]) -> Bytes:
        """One `tanh` serves all four gates, since 2 sigmoid(x) = 1 + tanh(x / 2)."""
        lanes, units = len(inputs), self._units
        outputs = np.empty((lanes, edges[-1], units), np.uint8)
        hidden = np.full((lanes, edges[1], units), ZERO, np.uint8)
        cell = np.zeros(hidden.shape, np.float32)
        for start, end in pairwise(edges):
            size = end - start
            (sums,) = self._gates(np.concatenate([inputs[:, start:end], hidden[:, :size]], axis=2))
            opened = np.tanh(sums, out=sums)
            opened[:3] += 1
            input_gate, forget_gate, output_gate, update = opened
            forget_gate *= cell[:, :size]
            forget_gate += np.multiply(input_gate, update, out=input_gate)
            cell = np.multiply(forget_gate, 0.5, out=forget_gate)
            output_gate *= np.tanh(cell, out=update)
            output_gate *= 0.5 / HIDDEN_STEP
            output_gate += ZERO + 0.5
            outputs[:, start:end] = hidden = output_gate.astype(np.uint8)
        return outputs
