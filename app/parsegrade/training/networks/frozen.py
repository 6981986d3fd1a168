"""Products with a frozen weight in int8, in both directions of training on a CPU.

They take half the time of floats, and the adapters learn under the rounding of serving.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from parsegrade.networks.graphs import Graph
from parsegrade.networks.runtime import ZERO, Session


class FrozenProduct:
    def __init__(self, weight: Tensor, smoothing: Tensor) -> None:
        self.unsmoothing = 1 / smoothing
        self.forward, self.backward = _Matrix(weight * smoothing), _Matrix(weight.T)

    def added_to(self, added: Tensor, inputs: Tensor) -> Tensor:
        """`added + inputs @ weight.T`"""
        total: Tensor = _Function.apply(inputs, added, self)  # type: ignore[no-untyped-call]
        return total


class _Matrix:
    """ONNX Runtime multiplies, since torch's int8 product is very slow without VNNI."""

    def __init__(self, weight: Tensor) -> None:
        graph = Graph(np.uint8)
        graph.output(graph.linear(graph.inputs[0], weight.numpy()))
        self._session = Session(graph.serialised(), pooled=True)

    def times(self, rows: Tensor) -> Tensor:
        """Each row is rounded on its own scale."""
        peaks = torch.maximum(rows.amax(1, keepdim=True), -rows.amin(1, keepdim=True))
        steps = peaks.float().clamp(min=1e-20) / 127
        rounded = torch.addcmul(torch.tensor(ZERO + 0.5), rows, 1 / steps).to(torch.uint8)
        return torch.from_numpy(self._session(rounded.numpy())[0]).mul_(steps)


class _Function(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, inputs: Tensor, added: Tensor, product: FrozenProduct) -> Tensor:
        context.product = product
        return product.forward.times(inputs * product.unsmoothing).add_(added)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, Tensor, None]:
        is_needed = context.needs_input_grad[0]
        passed = context.product.backward.times(gradients[0].float()) if is_needed else None
        return passed, gradients[0], None
