"""The classes that the networks choose among."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

from parsegrade.syntax.spans import label_chains
from parsegrade.syntax.trees import DependencyTree, Kind, Tree

_ONE_IN = 100_000
"""A class rarer than this is a slip in the treebank, or too rare to learn."""


@dataclass(frozen=True)
class Inventory:
    """The tags, and the relations or chains of phrase labels, of one kind of tree."""

    tags: list[str]
    labels: list[str]

    @classmethod
    def of(cls, trees: Iterable[Tree]) -> Self:
        tags: Counter[str] = Counter()
        labels: Counter[str] = Counter()
        for tree in trees:
            tags.update(tree.tags)
            if isinstance(tree, DependencyTree):
                labels.update(tree.deprels)
            else:
                labels.update(label_chains(tree).values())
        return cls(_common(tags), _common(labels))

    @cached_property
    def tag_numbers(self) -> dict[str, int]:
        return {tag: number for number, tag in enumerate(self.tags)}

    @cached_property
    def label_numbers(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self.labels)}


def load_inventories(folder: Path) -> dict[Kind, Inventory]:
    stored = json.loads((folder / "inventories.json").read_bytes())
    return {kind: Inventory(**classes) for kind, classes in stored.items()}


def save_inventories(inventories: Mapping[Kind, Inventory], folder: Path) -> None:
    stored = {kind: asdict(inventory) for kind, inventory in inventories.items()}
    (folder / "inventories.json").write_text(json.dumps(stored))


def _common(counts: Counter[str]) -> list[str]:
    return [name for name, count in counts.most_common() if count * _ONE_IN >= counts.total()]
