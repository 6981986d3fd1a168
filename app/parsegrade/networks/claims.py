"""Attachments of both kinds in one form: a pair of words, and what is claimed of it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from parsegrade.networks.inventory import Inventory
from parsegrade.syntax.accuracy import UNSCORED_LABELS, scored_label
from parsegrade.syntax.ragged import Indexes
from parsegrade.syntax.spans import CHAIN_JOINER, trimmed_spans
from parsegrade.syntax.trees import ROOT, DependencyTree, Kind, Tree, base_relation

UNKNOWN, UNSCORED = 0, 1
"""The keys of a label that no network knows, and of one that no measure counts."""


class Keys:
    """Numbers for what the measures tell apart: a base relation, or a span's nth of one label."""

    def __init__(self, inventory: Inventory, kind: Kind) -> None:
        self._bare = base_relation if kind == "dependency" else scored_label
        self._chains = [label.split(CHAIN_JOINER) for label in inventory.labels]
        covered = [self._name(chain) for chain in self._chains]
        names = dict.fromkeys(name for chain in covered for name in chain)
        self._numbers = {name: number for number, name in enumerate(names, start=UNSCORED + 1)}
        self.covers = np.zeros((len(covered), len(names) + UNSCORED + 1), np.float32)
        """Whether each class of the networks makes each key true."""
        self.labels = np.full(self.covers.shape, "", object)
        """The full label by which it does so."""
        for row, (chain, keys) in enumerate(zip(self._chains, covered, strict=True)):
            columns = [self._numbers[name] for name in keys]
            self.covers[row, columns], self.labels[row, columns] = 1, chain

    def number(self, label: str, repeats: int = 0) -> int:
        if label in UNSCORED_LABELS:
            return UNSCORED
        return self._numbers.get((self._bare(label), repeats), UNKNOWN)

    def _name(self, chain: Sequence[str]) -> list[tuple[str, int]]:
        bare = [self._bare(label) for label in chain]
        return [(label, bare[:position].count(label)) for position, label in enumerate(bare)]


@dataclass(frozen=True)
class Claims:
    """Positions are within a tree: (dependent, head), a root heading itself, or (first, last)."""

    tree_of: Indexes
    rows: Indexes
    columns: Indexes
    keys: Indexes

    @classmethod
    def of(cls, trees: Sequence[Tree], keys: Keys) -> Self:
        """One claim for each word's arc, or for each constituent."""
        pairs: list[tuple[int, int]] = []
        named: list[tuple[str, int]] = []
        sizes = []
        for tree in trees:
            if isinstance(tree, DependencyTree):
                pairs.extend(enumerate(tree.heads))
                named.extend([(label, 0) for label in tree.deprels])
                sizes.append(len(tree))
            else:
                pairs.extend(spans := trimmed_spans(tree))
                named.extend(_count_repeats([c.label for c in tree.constituents], spans))
                sizes.append(len(spans))
        numbers = {name: keys.number(*name) for name in set(named)}
        rows, columns = np.array(pairs, np.intp).reshape(-1, 2).T
        return cls(
            np.repeat(np.arange(len(trees)), sizes),
            rows,
            np.where(columns == ROOT, rows, columns),
            np.fromiter(map(numbers.__getitem__, named), np.intp),
        )

    def __len__(self) -> int:
        return len(self.keys)

    def take(self, chosen: Indexes) -> "Claims":
        return Claims(
            self.tree_of[chosen], self.rows[chosen], self.columns[chosen], self.keys[chosen]
        )


def _count_repeats(labels: list[str], spans: list[tuple[int, int]]) -> list[tuple[str, int]]:
    brackets = list(zip(labels, spans, strict=True))
    if len(set(brackets)) == len(brackets):
        return [(label, 0) for label in labels]
    seen: Counter[tuple[str, tuple[int, int]]] = Counter()
    repeats = []
    for bracket in brackets:
        repeats.append((bracket[0], seen[bracket]))
        seen[bracket] += 1
    return repeats
