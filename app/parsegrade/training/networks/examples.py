"""Trees as arrays, and arrays as batches."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray

from parsegrade.signals.ensemble.inventory import Inventory
from parsegrade.signals.ensemble.lexicon import Lexicon
from parsegrade.signals.ensemble.spans import label_chains
from parsegrade.syntax.trees import ROOT, DependencyTree, Kind, Tree

UNKNOWN = -100
"""A target that the loss skips."""


@dataclass
class Targets:
    """`pairs` has a row (dependent, head, label) or (first, last, label); a root heads itself."""

    pairs: NDArray[np.int64]
    tags: NDArray[np.int64]


@dataclass
class Example:
    tree: Tree
    weight: float
    words: NDArray[np.int64]
    targets: dict[Kind, Targets]


class Encoder:
    def __init__(self, lexicon: Lexicon, inventories: Mapping[Kind, Inventory]) -> None:
        self._lexicon = lexicon
        self._tags = {kind: _numbered(found.tags) for kind, found in inventories.items()}
        self._labels = {kind: _numbered(found.labels) for kind, found in inventories.items()}

    def example(self, tree: Tree, weight: float) -> Example:
        if isinstance(tree, DependencyTree):
            heads = (word if head == ROOT else head for word, head in enumerate(tree.heads))
            named = dict(zip(enumerate(heads), tree.deprels, strict=True))
        else:
            named = label_chains(tree)
        labels, tags = self._labels[tree.kind], self._tags[tree.kind]
        pairs = [(*pair, labels.get(label, UNKNOWN)) for pair, label in named.items()]
        targets = Targets(
            np.array(pairs, np.int64).reshape(-1, 3),
            np.array([tags.get(tag, UNKNOWN) for tag in tree.tags]),
        )
        words = np.array(self._lexicon.encode(tree.forms))
        return Example(tree, weight, words, {tree.kind: targets})


def draw_epoch(
    examples: Sequence[Example], batch_words: int, random: np.random.Generator
) -> list[list[Example]]:
    """Each example as often as its weight says, in shuffled batches of like length."""
    weights = np.array([example.weight for example in examples])
    drawn = np.repeat(np.arange(len(examples)), (weights + random.random(len(weights))).astype(int))
    batches = list(by_length([examples[i] for i in random.permutation(drawn)], batch_words))
    return [batches[i] for i in random.permutation(len(batches))]


def by_length(examples: Sequence[Example], batch_words: int) -> Iterator[list[Example]]:
    batch: list[Example] = []
    for example in sorted(examples, key=lambda example: len(example.words)):
        if batch and (len(batch) + 1) * len(example.words) > batch_words:
            yield batch
            batch = []
        batch.append(example)
    if batch:
        yield batch


def pad_words(batch: Sequence[Example]) -> torch.Tensor:
    """Shorter sentences repeat their end mark, so the LSTM needs no packing."""
    words = np.tile(batch[0].words[-1], (len(batch), max(len(e.words) for e in batch), 1))
    for row, example in zip(words, batch, strict=True):
        row[: len(example.words)] = example.words
    return torch.from_numpy(words)


def _numbered(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}
