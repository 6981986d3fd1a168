"""The sizes and schedules of the networks."""

from collections.abc import Sequence
from dataclasses import dataclass

from parsegrade.syntax.trees import Tree

_SMALL_TREEBANK = 60_000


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


def recipes_for(words: int, sample: float) -> tuple[Recipe, Recipe]:
    """The critic's and the members', for a treebank of this many words."""
    batch_words = min(max(words // 30, 100), 1200)
    if words < _SMALL_TREEBANK:
        critic = Shape(layers=2, hidden=128, spelling=64, pair=128, label=64, dropout=0.3)
        member = Shape(layers=2, hidden=64, spelling=48, pair=64, label=64, dropout=0.25)
    else:
        critic = Shape(layers=3, hidden=192, spelling=64, pair=192, label=128, dropout=0.25)
        member = Shape(layers=2, hidden=64, spelling=32, pair=64, label=64, dropout=0.12)
    return (
        Recipe(critic, min(max(8_000_000 // words, 2), 50), batch_words, 0.004),
        Recipe(member, min(max(2_500_000 // words, 2), 30), batch_words, 0.008, sample),
    )
