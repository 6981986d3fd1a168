"""The sizes and schedules of the networks."""

from collections.abc import Sequence
from dataclasses import dataclass

from parsegrade.syntax.trees import Tree


@dataclass(frozen=True)
class Treebank:
    """Gold trees, and how many times an epoch reads each, on average."""

    trees: Sequence[Tree]
    weight: float = 1.0


@dataclass(frozen=True)
class Shape:
    layers: int
    hidden: int
    spelling: int
    pair: int
    label: int
    dropout: float


@dataclass(frozen=True)
class Recipe:
    shape: Shape
    epochs: int
    batch_words: int
    learning_rate: float
    sample: float = 1.0
    """The share of each treebank that the network is trained on."""
    project_at: tuple[float, ...] = ()
    """The shares of training after which gold brackets are turned into dependencies."""
