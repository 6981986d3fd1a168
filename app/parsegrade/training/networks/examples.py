"""Trees as arrays, and arrays as batches."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import torch
from numpy.typing import ArrayLike, NDArray

from parsegrade.networks.inventory import Inventory
from parsegrade.syntax.spans import label_chains
from parsegrade.syntax.trees import ROOT, DependencyTree, Kind, Tree
from parsegrade.training.teaching import Targets

UNKNOWN = -100
"""A target that the loss skips."""


@dataclass
class TrainingTree:
    forms: tuple[str, ...]
    tree: Tree | None
    """None if the targets are a teacher's."""
    weight: float
    words: NDArray[np.int64]
    """The encoder's input: a row for each word or piece."""
    targets: dict[Kind, Targets]

    @classmethod
    def of(
        cls, tree: Tree, weight: float, words: ArrayLike, inventories: Mapping[Kind, Inventory]
    ) -> Self:
        targets = {tree.kind: _targets(tree, inventories[tree.kind])}
        return cls(tree.forms, tree, weight, np.array(words), targets)


def certain(pairs: ArrayLike, tags: ArrayLike) -> Targets:
    rows = np.array(pairs, np.int64).reshape(-1, 3)
    return Targets(rows, np.ones(len(rows), np.float32), np.array(tags, np.int64))


def _targets(tree: Tree, inventory: Inventory) -> Targets:
    if isinstance(tree, DependencyTree):
        heads = (word if head == ROOT else head for word, head in enumerate(tree.heads))
        named = dict(zip(enumerate(heads), tree.deprels, strict=True))
    else:
        named = label_chains(tree)
    labels, tags = inventory.label_numbers, inventory.tag_numbers
    pairs = [(*pair, labels.get(label, UNKNOWN)) for pair, label in named.items()]
    return certain(pairs, [tags.get(tag, UNKNOWN) for tag in tree.tags])


def draw_epoch(
    examples: Sequence[TrainingTree], batch_words: int, random: np.random.Generator
) -> list[list[TrainingTree]]:
    """Each example as often as its weight says, in shuffled batches of like length."""
    weights = np.array([example.weight for example in examples])
    drawn = np.repeat(np.arange(len(examples)), (weights + random.random(len(weights))).astype(int))
    batches = list(_by_length([examples[i] for i in random.permutation(drawn)], batch_words))
    return [batches[i] for i in random.permutation(len(batches))]


def _by_length(examples: Sequence[TrainingTree], batch_words: int) -> Iterator[list[TrainingTree]]:
    batch: list[TrainingTree] = []
    for example in sorted(examples, key=lambda example: len(example.words)):
        if batch and (len(batch) + 1) * len(example.words) > batch_words:
            yield batch
            batch = []
        batch.append(example)
    if batch:
        yield batch


def pad_words(batch: Sequence[TrainingTree]) -> torch.Tensor:
    """Shorter sentences repeat their end mark, so the LSTM needs no packing."""
    words = np.tile(batch[0].words[-1], (len(batch), max(len(e.words) for e in batch), 1))
    for row, example in zip(words, batch, strict=True):
        row[: len(example.words)] = example.words
    return torch.from_numpy(words)
