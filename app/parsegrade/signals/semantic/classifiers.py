"""Models that scikit-learn fits and numpy runs."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from parsegrade.features import Floats


@dataclass(frozen=True)
class GaussianSVM:
    """A support vector machine with the kernel exp(-gamma |x - y|^2)."""

    support_vectors: Floats
    dual_weights: Floats
    intercept: float
    gamma: float

    def margin(self, rows: Floats) -> Floats:
        """From (relations, features) to (relations,): positive for a plausible relation."""
        vectors = self.support_vectors
        distances = (rows**2).sum(axis=1)[:, None] - 2 * rows @ vectors.T + (vectors**2).sum(axis=1)
        kernel = np.exp((-self.gamma * distances).clip(-60))
        margins: Floats = kernel @ self.dual_weights + self.intercept
        return margins

    def to_json(self) -> dict[str, Any]:
        return {
            "support_vectors": self.support_vectors.tolist(),
            "dual_weights": self.dual_weights.tolist(),
            "intercept": self.intercept,
            "gamma": self.gamma,
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls(
            np.array(stored["support_vectors"], np.float32),
            np.array(stored["dual_weights"], np.float32),
            float(stored["intercept"]),
            float(stored["gamma"]),
        )


@dataclass(frozen=True)
class Perceptron:
    """Layers of (weights, biases), rectified in between. One layer is a logistic regression."""

    layers: list[tuple[Floats, Floats]]

    def log_odds(self, rows: Floats) -> Floats:
        """From (rows, features) to (rows,)."""
        for depth, (weights, biases) in enumerate(self.layers):
            rows = (np.maximum(rows, 0) if depth else rows) @ weights + biases
        return rows[:, 0]

    def to_json(self) -> list[Any]:
        return [[weights.tolist(), biases.tolist()] for weights, biases in self.layers]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        return cls([(np.array(w, np.float32), np.array(b, np.float32)) for w, b in stored])
