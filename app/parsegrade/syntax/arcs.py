"""A batch of trees of either kind as head-argument pairs, in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.syntax.heads import lexicalise
from parsegrade.syntax.trees import ROOT, DependencyTree, Kind, Tree
from parsegrade.syntax.words import fold


@dataclass(frozen=True)
class Arcs:
    """Trees of one kind, end to end. A **row** is one word of one tree, with its attachment.

    `dependencies` are the trees themselves, or what the head rules make of them.
    """

    kind: Kind
    trees: Sequence[Tree]
    dependencies: Sequence[DependencyTree]

    @classmethod
    def of(cls, trees: Sequence[Tree]) -> Self:
        """`trees` must be of one kind, and at least one."""
        dependencies = [t if isinstance(t, DependencyTree) else lexicalise(t) for t in trees]
        return cls(trees[0].kind, trees, dependencies)

    def __len__(self) -> int:
        return int(self.offsets[-1])

    @cached_property
    def offsets(self) -> NDArray[np.intp]:
        """The rows of tree `i` are `offsets[i]` to `offsets[i + 1]`."""
        return np.cumsum([0, *map(len, self.trees)])

    @cached_property
    def tree_of(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(len(self.trees)), np.diff(self.offsets))

    @cached_property
    def heads(self) -> NDArray[np.intp]:
        """The row of each row's head, or `ROOT`."""
        local = np.array([head for tree in self.dependencies for head in tree.heads], np.intp)
        return np.where(local == ROOT, ROOT, local + self.offsets[self.tree_of])

    @cached_property
    def words(self) -> list[str]:
        """Folded forms, ready for look-ups."""
        return [fold(form) for tree in self.dependencies for form in tree.forms]

    @cached_property
    def tags(self) -> list[str]:
        return [tag for tree in self.dependencies for tag in tree.tags]

    @cached_property
    def labels(self) -> list[str]:
        return [label for tree in self.dependencies for label in tree.deprels]
