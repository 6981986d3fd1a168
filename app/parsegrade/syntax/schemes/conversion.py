"""A tree in any scheme as UD v2, with the way back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from parsegrade.syntax.schemes import backward, forward
from parsegrade.syntax.schemes.conventions import restate
from parsegrade.syntax.schemes.draft import Draft
from parsegrade.syntax.schemes.labels import respelt
from parsegrade.syntax.schemes.tags import with_universal_tags
from parsegrade.syntax.spanning import find_cycle
from parsegrade.syntax.trees import ROOT, DependencyTree

_Steps: TypeAlias = dict[str | None, Callable[[Draft], None]]
_FORWARD: _Steps = {
    "ud1": forward.from_ud1,
    "spacy": forward.from_spacy,
    "stanford": forward.from_stanford,
}
_BACKWARD: _Steps = {
    "ud1": backward.to_ud1,
    "spacy": backward.to_spacy,
    "stanford": backward.to_stanford,
}


@dataclass(frozen=True)
class Conversion:
    """The `original` as a UD `tree` over the same words.

    `arc_of[word]` is the word of `tree` whose arc stands for that word's arc in `original`. It is
    a permutation: spaCy's arc from a verb to "in" is UD's arc from the verb to "Paris".
    """

    original: DependencyTree
    scheme: str | None
    tree: DependencyTree
    arc_of: Sequence[int]
    literal: DependencyTree | None = None
    """If `tree` has been restated, what it was before."""
    is_english: bool = True

    def restated(self, guide: DependencyTree, is_english: bool = True) -> "Conversion":
        """With the guide's analysis wherever UD has several. See `conventions`."""
        draft = restate(self.tree, guide, is_english)
        if (tree := draft.finish()) == self.tree:
            return self
        # A tag goes with its analysis: "Superior" is an adjective as `amod`, a name as `compound`.
        words = zip(tree.tags, guide.tags, tree.deprels, self.tree.deprels, strict=True)
        tree = replace(tree, tags=tuple(a if new == old else b for a, b, new, old in words))
        moved_to = sorted(draft.words, key=draft.origins.__getitem__)
        arc_of = [moved_to[arc] for arc in self.arc_of]
        return Conversion(self.original, self.scheme, tree, arc_of, self.tree, is_english)

    def restore(self, changed: DependencyTree) -> DependencyTree:
        """A revision of `tree`, in the original's scheme. Arcs that it does not touch are kept."""
        original = self.original
        if (changed.heads, changed.deprels) == (self.tree.heads, self.tree.deprels):
            return original
        if self.scheme not in _BACKWARD and not self.literal:
            return replace(original, heads=changed.heads, deprels=changed.deprels)
        # The way back is not exact, but its mistakes are alike in both trees and so cancel.
        before = self._round_trip
        after = self._back(replace(self.tree, heads=changed.heads, deprels=changed.deprels))
        heads, labels = list(original.heads), list(original.deprels)
        root_label = labels[heads.index(ROOT)]

        def adopt(word: int) -> None:
            heads[word] = after.heads[word]
            labels[word] = root_label if heads[word] == ROOT else after.deprels[word]

        for word in range(len(original)):
            if (before.heads[word], before.deprels[word]) != (
                after.heads[word],
                after.deprels[word],
            ):
                adopt(word)
        while clashing := _clashes(heads, after.heads):
            for word in clashing:
                adopt(word)
        return replace(original, heads=tuple(heads), deprels=tuple(labels))

    @cached_property
    def _round_trip(self) -> DependencyTree:
        return self._back(self.tree)

    def _back(self, tree: DependencyTree) -> DependencyTree:
        if self.literal:
            tree = restate(tree, self.literal, self.is_english).finish()
        return from_ud(tree, self.scheme)


def _clashes(heads: list[int], wanted: tuple[int, ...]) -> list[int]:
    """The kept arcs that make a cycle with the new ones, or a root too many."""
    suspects = find_cycle(heads)
    if not suspects and heads.count(ROOT) > wanted.count(ROOT):
        suspects = [word for word, head in enumerate(heads) if head == ROOT]
    return [word for word in suspects if heads[word] != wanted[word]]


def to_ud(
    tree: DependencyTree, scheme: str | None, guide: DependencyTree | None = None
) -> Conversion:
    """Convert a tree. One in UD v2, or in an unknown scheme, only has its missing tags filled in.

    UD draws distinctions that the other schemes do not, such as between a name and a compound.
    Rules guess at them, unless there is a `guide`: some UD parse of the same words. It is followed
    only among the readings that `tree` allows, so a misattached phrase stays where it is.
    """
    tree = respelt(tree, scheme)
    if scheme not in _FORWARD:
        return Conversion(tree, scheme, with_universal_tags(tree), range(len(tree)))
    draft = Draft(tree, guide)
    _FORWARD[scheme](draft)
    for root in draft.children[ROOT]:
        draft.labels[root] = "root"
    arc_of = sorted(draft.words, key=draft.origins.__getitem__)
    return Conversion(tree, scheme, with_universal_tags(draft.finish()), arc_of)


def from_ud(tree: DependencyTree, scheme: str | None) -> DependencyTree:
    """A UD v2 tree in another scheme."""
    if scheme not in _BACKWARD:
        return tree
    draft = Draft(tree)
    _BACKWARD[scheme](draft)
    for root in draft.children[ROOT]:
        draft.labels[root] = "ROOT" if scheme == "spacy" else "root"
    return draft.finish()
