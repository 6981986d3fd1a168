"""Classifiers fitted by scikit-learn, kept and run as plain arrays."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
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
        matrix = np.zeros((len(table), self.width + 1), np.float32)
        matrix[:, : len(self.numbers)] = self.standardised(table)
        for columns in self.ones(table):
            matrix[np.arange(len(table)), columns] = 1
        return matrix[:, :-1]

    def standardised(self, table: Table) -> Floats:
        low, high, mean, spread = self.bounds[..., None]
        numbers = np.array([table.numbers[name] for name in self.numbers], np.float32)
        # A model knows nothing beyond the values that it has seen.
        numbers.clip(low, high, out=numbers)
        numbers -= mean
        numbers /= spread
        return numbers.T

    def ones(self, table: Table) -> Iterator[NDArray[np.intp]]:
        """For each category, each row's column, or -1 for a value that has none."""
        for name, columns in self.categories.items():
            yield np.fromiter(map(columns.get, table.categories[name], repeat(-1)), np.intp)


@dataclass(frozen=True)
class Classifier:
    """A perceptron with one layer of rectifiers, or with none: then a logistic regression."""

    layout: Layout
    layers: list[tuple[Floats, Floats]]

    def logits(self, table: Table) -> Floats:
        """As `forward` of the layout's matrix, which is mostly zeros and so is never made."""
        layout, weights = self.layout, self._first_weights
        sums = layout.standardised(table) @ weights[: len(layout.numbers)]
        for columns in layout.ones(table):
            sums += weights.take(columns, axis=0)
        return self._rest(sums)

    def forward(self, values: Floats) -> Floats:
        return self._rest(values @ self.layers[0][0])

    @cached_property
    def _first_weights(self) -> Floats:
        """With a last row of zeros, for unknown values."""
        return np.pad(self.layers[0][0], ((0, 1), (0, 0)))

    def _rest(self, sums: Floats) -> Floats:
        sums += self.layers[0][1]
        for weights, bias in self.layers[1:]:
            sums = np.maximum(sums, 0, out=sums) @ weights + bias
        return sums[:, 0]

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
