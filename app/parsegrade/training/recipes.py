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
class LstmShape:
    layers: int
    hidden: int
    spelling: int
    pair: int
    label: int
    dropout: float


@dataclass(frozen=True)
class Recipe:
    shape: LstmShape
    epochs: int
    batch_words: int
    learning_rate: float
    sample: float = 1.0
    """The share of each treebank that the network is trained on."""
    taught: float = 1.0
    """How many times an epoch reads each of a teacher's sentences, if there is a teacher."""


@dataclass(frozen=True)
class HeadShape:
    pair: int
    label: int
    dropout: float


@dataclass(frozen=True)
class JudgeRecipe:
    """Each tree is read as many times as its treebank's weight says."""

    layers: int = 12
    """How many of the encoder's layers are kept, at most."""
    rank: int = 32
    head: HeadShape = HeadShape(pair=256, label=160, dropout=0.15)
    members: int = 0
    """Light heads that learn from the encoder and teach it nothing."""
    member_head: HeadShape = HeadShape(pair=48, label=48, dropout=0.15)
    sample: float = 0.7
    """The share of the trees that each member learns from."""
    batch_pieces: int = 512
    adapter_rate: float = 6e-4
    head_rate: float = 1.5e-3
    project_from: float = 0.25
    """The share of training after which gold brackets are turned into dependencies."""
    seed: int = 0
    """It draws the trees of a treebank whose weight is not whole."""


def recipes_for(words: int, sample: float) -> tuple[Recipe, Recipe]:
    """The critic's and the members', for a treebank of this many words."""
    batch_words = min(max(words // 30, 100), 1200)
    if words < _SMALL_TREEBANK:
        critic = LstmShape(layers=2, hidden=128, spelling=64, pair=128, label=64, dropout=0.3)
        member = LstmShape(layers=2, hidden=64, spelling=48, pair=64, label=64, dropout=0.25)
    else:
        critic = LstmShape(layers=3, hidden=192, spelling=64, pair=192, label=128, dropout=0.25)
        member = LstmShape(layers=2, hidden=64, spelling=32, pair=64, label=64, dropout=0.12)
    return (
        Recipe(critic, min(max(8_000_000 // words, 2), 50), batch_words, 0.004),
        Recipe(member, min(max(2_500_000 // words, 2), 30), batch_words, 0.008, sample),
    )


def judge_recipe_for(words: int) -> tuple[JudgeRecipe, float]:
    """The judge's, for a treebank of this many words, and how many times to read it."""
    recipe = JudgeRecipe(batch_pieces=min(max(words // 30, 100), JudgeRecipe.batch_pieces))
    return recipe, min(max(800_000 / words, 1), 12)
