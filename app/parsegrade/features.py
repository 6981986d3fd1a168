"""Named columns of numbers: how networks and signals hand their evidence to the combiner."""

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float32]

Features: TypeAlias = dict[str, Floats]
"""Named columns of equal length, one row an attachment. Values are finite and of modest size."""


@dataclass(frozen=True)
class Table:
    """Named columns of numbers and of categories, all of one length."""

    numbers: Features
    categories: dict[str, NDArray[np.object_]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.numbers.values())))


def logit(probabilities: NDArray[np.floating], margin: float = 1e-4) -> Floats:
    """Log odds, with `margin` added to both sides to keep them finite."""
    chances = probabilities.clip(0, 1)
    odds: Floats = np.log((chances + margin) / (1 - chances + margin), dtype=np.float32)
    return odds


def sigmoid(logits: NDArray[np.floating]) -> Floats:
    chances: Floats = 1 / (1 + np.exp(-logits.clip(-40, 40), dtype=np.float32))
    return chances


def none_happens(groups: NDArray[np.intp], chances: Floats, size: int) -> Floats:
    """The log odds that none of each group's events happens, were they independent."""
    return logit(np.exp(np.bincount(groups, np.log1p(-chances.clip(0, 0.999)), size)), 0.003)
