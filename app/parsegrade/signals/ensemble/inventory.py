"""The classes that the networks choose among."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from parsegrade.signals.ensemble.spans import label_chains
from parsegrade.syntax.trees import DependencyTree, Tree

_ONE_IN = 100_000
"""A class rarer than this is an annotator's slip, or too rare to learn."""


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
            is_dependency = isinstance(tree, DependencyTree)
            labels.update(tree.deprels if is_dependency else label_chains(tree).values())
        return cls(_common(tags), _common(labels))


def _common(counts: Counter[str]) -> list[str]:
    return [name for name, count in counts.most_common() if count * _ONE_IN >= counts.total()]
