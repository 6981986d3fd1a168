"""Building the ONNX graphs that `runtime` runs."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import ArrayLike, NDArray
from onnx import helper, numpy_helper

from parsegrade.features import Floats
from parsegrade.networks.runtime import ZERO

RUNTIME = "com.microsoft"
WEIGHT_STEPS = 63
"""Seven bits: with eight, sums overflow on processors without VNNI."""


class Graph:
    """Values are known by name. A **lane** is one network's slice of an input's first axis."""

    def __init__(self, *dtypes: type[np.generic]) -> None:
        """It has an input of each type."""
        self._names = (f"v{number}" for number in count())
        self._constants: list[onnx.TensorProto] = []
        self.inputs = [next(self._names) for _ in dtypes]
        self._inputs = list(map(_declare, self.inputs, dtypes))
        self._outputs: list[onnx.ValueInfoProto] = []
        self._nodes: list[onnx.NodeProto] = []

    def lanes(self, number: int) -> list[str]:
        return self.split(self.inputs[0], number, axis=0)

    def split(self, value: str, number: int, axis: int) -> list[str]:
        parts = [next(self._names) for _ in range(number)]
        self._nodes.append(helper.make_node("Split", [value], parts, num_outputs=number, axis=axis))
        return parts

    def apply(self, operator: str, *inputs: str | ArrayLike, **attributes: Any) -> str:
        """Add a node. An input that is not the name of a value becomes a constant."""
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        result = next(self._names)
        self._nodes.append(helper.make_node(operator, names, [result], **attributes))
        return result

    def linear(self, lane: str, weight: Floats, *bias: Floats) -> str:
        """`weight` is (outputs, inputs), as torch keeps it, and for one unit of each byte."""
        steps, scales = to_steps(weight, WEIGHT_STEPS)
        return self.product(lane, steps.T, scales, *bias)

    def product(self, lane: str, steps: NDArray[np.int8], scales: Floats, *bias: Floats) -> str:
        """`steps` is (inputs, outputs)."""
        inputs: list[str | ArrayLike] = [lane, steps, 1.0, scales, np.uint8(ZERO), "", *bias]
        return self.apply("MatMulIntegerToFloat", *inputs, domain=RUNTIME)

    def join(self, lanes: Sequence[str]) -> str:
        return self.apply("Concat", *lanes, axis=0) if len(lanes) > 1 else lanes[0]

    def output(self, value: str, dtype: type[np.generic] = np.float32) -> None:
        self._outputs.append(_declare(value, dtype))

    def serialised(self) -> bytes:
        graph = helper.make_graph(
            self._nodes, "graph", self._inputs, self._outputs, self._constants
        )
        opsets = [helper.make_opsetid("", 18), helper.make_opsetid(RUNTIME, 1)]
        return bytes(
            helper.make_model(graph, opset_imports=opsets, ir_version=9).SerializeToString()
        )

    def save(self, path: Path) -> None:
        path.write_bytes(self.serialised())

    def _constant(self, value: ArrayLike) -> str:
        array = np.asarray(value)
        array = array.astype(np.float32) if array.dtype.kind == "f" else array
        self._constants.append(numpy_helper.from_array(array, next(self._names)))
        return self._constants[-1].name


def to_steps(rows: Floats, most: int) -> tuple[NDArray[np.int8], Floats]:
    """Each row as whole numbers up to `most`, and the value of one unit in each row."""
    scales = np.abs(rows).max(axis=1).clip(1e-12) / np.float32(most)
    return np.rint(rows / scales[:, None]).astype(np.int8), scales


def _declare(name: str, dtype: type[np.generic]) -> onnx.ValueInfoProto:
    element = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
    return helper.make_tensor_value_info(name, element, None)
