"""Simulated mistakes, for calibrating where real ones are lacking."""

import random
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from parsegrade.syntax.bracketing import crosses
from parsegrade.syntax.trees import ROOT, ConstituencyTree, DependencyTree, Tree

_RATES = (0.0, 0.1, 0.2, 0.4)
"""The share of a sentence's attachments that are tampered with."""

_RELABELLED = 0.35
_DROPPED = 0.25


class Corrupter:
    """Makes near misses, as parsers do: a neighbouring head or edge, or a label that is usual."""

    def __init__(self, trees: Iterable[Tree]) -> None:
        self._random = random.Random(0)
        self._labels: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for tree in trees:
            if isinstance(tree, DependencyTree):
                for tag, head, label in zip(tree.tags, tree.heads, tree.deprels, strict=True):
                    if head != ROOT:
                        self._labels[tag, tree.tags[head]].append(label)
            else:
                for label, start, _ in tree.constituents:
                    self._labels[(tree.tags[start],)].append(label)

    def corrupt(self, tree: Tree) -> Tree:
        rate = self._random.choice(_RATES)
        for _ in range(_size(tree)):
            if self._random.random() < rate:
                tree = self.slip(tree)
        return tree

    def slip(self, tree: Tree) -> Tree:
        """The tree with one attachment tampered with."""
        if _size(tree) < 2:
            return tree
        index = self._random.randrange(_size(tree))
        if isinstance(tree, DependencyTree):
            return self._move_word(tree, index)
        if index and self._random.random() < _DROPPED:
            phrases = tree.constituents
            return replace(tree, constituents=phrases[:index] + phrases[index + 1 :])
        return self._move_edge(tree, index)

    def _move_word(self, tree: DependencyTree, word: int) -> DependencyTree:
        heads, deprels, head = list(tree.heads), list(tree.deprels), tree.heads[word]
        if head == ROOT:
            return tree
        sisters = sorted(tree.children[head], key=lambda sister: abs(sister - word))[1:3]
        near = [h for h in (heads[head], *sisters) if h != ROOT]
        near = [h for h in near if (tree.tags[word], tree.tags[h]) in self._labels]
        if near and self._random.random() > _RELABELLED:
            heads[word] = self._random.choice(near)
        deprels[word] = self._label(deprels[word], tree.tags[word], tree.tags[heads[word]])
        return replace(tree, heads=tuple(heads), deprels=tuple(deprels))

    def _move_edge(self, tree: ConstituencyTree, index: int) -> ConstituencyTree:
        phrases = list(tree.constituents)
        label, start, end = phrases[index]
        ends = {p.end for p in phrases} | {p.start for p in phrases}
        nested = [
            other
            for other in sorted(ends, key=lambda other: abs(other - end))
            if start < other != end and not any(crosses((start, other), p[1:]) for p in phrases)
        ]
        if nested and self._random.random() > _RELABELLED:
            phrases[index] = phrases[index]._replace(end=self._random.choice(nested[:2]))
        else:
            phrases[index] = phrases[index]._replace(label=self._label(label, tree.tags[start]))
        return replace(tree, constituents=tuple(sorted(phrases, key=lambda p: (p.start, -p.end))))

    def _label(self, old: str, *tags: str) -> str:
        return self._random.choice(self._labels.get(tags) or [old])


def _size(tree: Tree) -> int:
    return len(tree) if isinstance(tree, DependencyTree) else len(tree.constituents)
