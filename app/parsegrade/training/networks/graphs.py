"""ONNX graphs with int8 matrices, whose output for a sentence does not depend on its batch.

ONNX Runtime scales activations by the extremes of the whole batch. So every input to a matrix
gets two extra units that always hold the extremes, and that no weight reads.
"""

from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import ArrayLike, NDArray
from onnx import helper, numpy_helper

from parsegrade.training.networks.model import ACTIVATION_LIMIT

_RUNTIME = "com.microsoft"
_PINS = 2
_SATURATED = 30.0
_WEIGHT_STEPS = 63
"""Seven bits: with eight, sums overflow on processors without VNNI."""


class Graph:
    def __init__(self) -> None:
        self._names = (f"v{number}" for number in count())
        self._pins = ""
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []
        self._inputs: list[onnx.ValueInfoProto] = []
        self._outputs: list[onnx.ValueInfoProto] = []

    def input(self, name: str, dtype: type[np.generic]) -> str:
        element = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
        self._inputs.append(helper.make_tensor_value_info(name, element, None))
        return name

    def output(self, name: str, value: str) -> None:
        self._nodes.append(helper.make_node("Identity", [value], [name]))
        self._outputs.append(helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, None))

    def apply(self, operator: str, *inputs: str | ArrayLike, **attributes: Any) -> str:
        """Add a node. An input that is not the name of a value becomes a constant."""
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        result = next(self._names)
        self._nodes.append(helper.make_node(operator, names, [result], **attributes))
        return result

    def save(self, path: Path) -> None:
        graph = helper.make_graph(
            self._nodes, path.stem, self._inputs, self._outputs, self._constants
        )
        opsets = [helper.make_opsetid("", 18), helper.make_opsetid(_RUNTIME, 1)]
        onnx.save(helper.make_model(graph, opset_imports=opsets, ir_version=9), path)

    def pin(self, *states: str) -> str:
        """Join and clip the states, and append a unit at each limit."""
        limits = [-ACTIVATION_LIMIT, ACTIVATION_LIMIT]
        if not self._pins:
            words_by_sentences = self.apply("Shape", states[0], end=2)
            shape = self.apply("Concat", words_by_sentences, [_PINS], axis=0)
            self._pins = self.apply("Expand", limits, shape)
        return self.apply("Clip", self.apply("Concat", *states, self._pins, axis=-1), *limits)

    def columns(self, states: str, start: int, end: int) -> str:
        return self.apply("Slice", states, [start], [end], [-1])

    def embed(self, table: NDArray[np.float32], rows: str) -> str:
        """The sum of the table's rows along the last axis of `rows`."""
        step = float(np.abs(table).max()) / 127
        found = self.apply("Gather", np.rint(table / step).astype(np.int8), rows)
        total = self.apply("ReduceSum", self.apply("Cast", found, to=1), [-2], keepdims=0)
        return self.apply("Mul", total, step)

    def linear(self, pinned: str, weight: NDArray[np.float32], bias: NDArray[np.float32]) -> str:
        """`weight` is (outputs, inputs), as torch keeps it."""
        steps, scales, zeros = _quantise(weight)
        return self.apply(
            "DynamicQuantizeMatMul", pinned, steps, scales, zeros, bias, domain=_RUNTIME
        )

    def bilstm(self, pinned: str, lengths: str, *weights: NDArray[np.float32]) -> str:
        """From torch's input weights, recurrent weights and biases, each stacked by direction.

        A pin's gates are always open, so no real unit's state can outgrow it.
        """
        hidden = weights[1].shape[-1]
        incoming, recurrent, bias = (_onnx_gates(array) for array in weights)
        bias[:, :, hidden:] = _SATURATED
        bias[:, 3, -1] = -_SATURATED
        bias = np.pad(bias.reshape(2, -1), ((0, 0), (0, bias[0].size)))
        w, r = (_quantise(m.reshape(2, -1, m.shape[-1])) for m in (incoming, recurrent))
        inputs: list[str | ArrayLike] = [pinned, w[0], r[0], bias, lengths, "", "", ""]
        states = self.apply(
            "DynamicQuantizeLSTM",
            *inputs,
            *w[1:],
            *r[1:],
            domain=_RUNTIME,
            direction="bidirectional",
            hidden_size=hidden + _PINS,
        )
        by_word = self.apply("Transpose", self.columns(states, 0, hidden), perm=[0, 2, 1, 3])
        return self.apply("Reshape", by_word, [0, 0, 2 * hidden])

    def stack(self, values: Sequence[str]) -> str:
        return self.apply("Concat", *(self.apply("Unsqueeze", v, [0]) for v in values), axis=0)

    def _constant(self, value: ArrayLike) -> str:
        array = np.asarray(value)
        array = array.astype(np.float32) if array.dtype.kind == "f" else array
        self._constants.append(numpy_helper.from_array(array, next(self._names)))
        return self._constants[-1].name


def _onnx_gates(weights: NDArray[np.float32]) -> NDArray[np.float32]:
    """(directions, 4 gates, units and pins, ...), in ONNX's order: input, output, forget, cell."""
    gates = weights.reshape(2, 4, -1, *weights.shape[2:])[:, [0, 3, 1, 2]]
    return np.pad(gates, [(0, _PINS * (axis == 2)) for axis in range(gates.ndim)])


def _quantise(weight: NDArray[np.float32]) -> tuple[NDArray[Any], ...]:
    """(..., outputs, inputs) to int8 (..., inputs and pins, outputs), scales and zero points."""
    scales = np.abs(weight).max(axis=-1).clip(1e-8) / _WEIGHT_STEPS
    steps = np.rint(weight / scales[..., None]).astype(np.int8)
    steps = np.pad(steps, [(0, 0)] * (weight.ndim - 1) + [(0, _PINS)])
    return steps.swapaxes(-1, -2), scales, np.zeros(scales.shape, np.int8)
