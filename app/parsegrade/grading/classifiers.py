"""Classifiers fitted by scikit-learn, kept and run as plain arrays."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import repeat
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Floats, Table


@dataclass(frozen=True)
class Layout:
    """How a table becomes a matrix: standardised numbers, then a one for each known category."""

    numbers: list[str]
    categories: dict[str, dict[str, int]]
    bounds: Floats
    """Each number's least, greatest, mean and spread in training: (4, numbers)."""

    @property
    def width(self) -> int:
        return len(self.numbers) + sum(map(len, self.categories.values()))

    def matrix(self, table: Table) -> Floats:
        low, high, mean, spread = self.bounds[..., None]
        numbers = np.array([table.numbers[name] for name in self.numbers], np.float32)
        # A model knows nothing beyond the values that it has seen.
        numbers.clip(low, high, out=numbers)
        matrix = np.zeros((len(table), self.width + 1), np.float32)
        matrix[:, : len(numbers)] = ((numbers - mean) / spread).T
        rows = np.arange(len(table))
        for name, columns in self.categories.items():
            matrix[rows, np.fromiter(map(columns.get, table.categories[name], repeat(-1)), int)] = 1
        return matrix[:, :-1]


@dataclass(frozen=True)
class Classifier:
    """A perceptron with one layer of rectifiers, or with none: then a logistic regression."""

    layout: Layout
    layers: list[tuple[Floats, Floats]]

    def logits(self, table: Table) -> Floats:
        return self.forward(self.layout.matrix(table))

    def forward(self, values: Floats) -> Floats:
        for depth, (weights, bias) in enumerate(self.layers):
            values = (np.maximum(values, 0, out=values) if depth else values) @ weights
            values += bias
        return values[:, 0]

    def arrays(self) -> dict[str, NDArray[Any]]:
        names = json.dumps([self.layout.numbers, self.layout.categories])
        arrays: dict[str, NDArray[Any]] = {"bounds": self.layout.bounds}
        arrays["names"] = np.frombuffer(names.encode(), np.uint8)
        for depth, (weights, bias) in enumerate(self.layers):
            arrays |= {f"weights{depth}": weights, f"bias{depth}": bias}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        numbers, categories = json.loads(arrays["names"].tobytes())
        depths = range(sum(name.startswith("bias") for name in arrays))
        layers = [(arrays[f"weights{depth}"], arrays[f"bias{depth}"]) for depth in depths]
        return cls(Layout(numbers, categories, arrays["bounds"]), layers)
