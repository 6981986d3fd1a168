"""Building the ONNX graphs that `runtime` runs."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import ArrayLike
from onnx import helper, numpy_helper

from parsegrade.features import Floats
from parsegrade.networks.runtime import ZERO

_RUNTIME = "com.microsoft"
_WEIGHT_STEPS = 63
"""Seven bits: with eight, sums overflow on processors without VNNI."""


class Graph:
    """Its input is cut into `lanes` along the first axis. Each keeps that axis, of size one."""

    def __init__(self, dtype: type[np.generic], lanes: int) -> None:
        self._names = (f"v{number}" for number in count())
        self._constants: list[onnx.TensorProto] = []
        self._input = _declare("input", dtype)
        self._outputs: list[onnx.ValueInfoProto] = []
        self.lanes = [next(self._names) for _ in range(lanes)]
        self._nodes = [helper.make_node("Split", ["input"], self.lanes, num_outputs=lanes)]

    def apply(self, operator: str, *inputs: str | ArrayLike, **attributes: Any) -> str:
        """Add a node. An input that is not the name of a value becomes a constant."""
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        result = next(self._names)
        self._nodes.append(helper.make_node(operator, names, [result], **attributes))
        return result

    def linear(self, lane: str, weight: Floats, bias: Floats) -> str:
        """`weight` is (outputs, inputs), as torch keeps it, and for one unit of each byte."""
        scales = np.abs(weight).max(axis=1).clip(1e-12) / _WEIGHT_STEPS
        steps = np.rint(weight.T / scales).astype(np.int8)
        inputs: list[str | ArrayLike] = [lane, steps, 1.0, scales, np.uint8(ZERO), "", bias]
        return self.apply("MatMulIntegerToFloat", *inputs, domain=_RUNTIME)

    def join(self, lanes: Sequence[str]) -> str:
        return self.apply("Concat", *lanes, axis=0) if len(lanes) > 1 else lanes[0]

    def output(self, value: str, dtype: type[np.generic] = np.float32) -> None:
        self._outputs.append(_declare(value, dtype))

    def save(self, path: Path) -> None:
        graph = helper.make_graph(
            self._nodes, path.stem, [self._input], self._outputs, self._constants
        )
        opsets = [helper.make_opsetid("", 18), helper.make_opsetid(_RUNTIME, 1)]
        onnx.save(helper.make_model(graph, opset_imports=opsets, ir_version=9), path)

    def _constant(self, value: ArrayLike) -> str:
        array = np.asarray(value)
        array = array.astype(np.float32) if array.dtype.kind == "f" else array
        self._constants.append(numpy_helper.from_array(array, next(self._names)))
        return self._constants[-1].name


def _declare(name: str, dtype: type[np.generic]) -> onnx.ValueInfoProto:
    element = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
    return helper.make_tensor_value_info(name, element, None)
