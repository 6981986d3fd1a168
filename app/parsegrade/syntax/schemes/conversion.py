"""A tree in any scheme as UD v2, with the way back."""

from collections.abc import Sequence
from dataclasses import dataclass

from parsegrade.syntax.schemes.tags import with_universal_tags
from parsegrade.syntax.trees import DependencyTree


@dataclass(frozen=True)
class Conversion:
    original: DependencyTree
    scheme: str
    tree: DependencyTree
    arc_of: Sequence[int]

    def restore(self, changed: DependencyTree) -> DependencyTree:
        old = self.original
        return DependencyTree(old.forms, old.tags, changed.heads, changed.deprels, old.xpos)


def to_ud(tree: DependencyTree, scheme: str | None) -> Conversion:
    return Conversion(tree, scheme or "ud", with_universal_tags(tree), range(len(tree)))
