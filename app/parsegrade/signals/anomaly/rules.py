"""Dependency rules (Dickinson & Smith 2011, section 2), hashed and laid end to end.

A rule rewrites a word's label, the mother, as its tag among its dependents' label:tag pairs:
`obj -> START det:DET NOUN END`. Each tree also has `TOP -> START root root:VERB END`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Keys
from parsegrade.counts.keys import phrase_keys, word_keys
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import ROOT, base_relation

Indexes: TypeAlias = NDArray[np.intp]

RADIX = np.uint64(0xD1342543DE82EF95)
"""An n-gram's key is a polynomial in this, so the keys of its parts combine into the whole's."""

_INVERSE = np.uint64(pow(int(RADIX), -1, 1 << 64))
_START, _END, _TOP, _ROOT = word_keys(["<start>", "<end>", "<top>", "<root>"])
_COMPARED_BY = word_keys(["<head>", "<mother>"])[:, None]


def powers(base: np.uint64, count: int) -> Keys:
    """`base` to the 0th, 1st, ... power, modulo 2**64."""
    factors = np.full(count, base)
    factors[:1] = 1
    return np.cumprod(factors)


def ranges(lengths: Indexes) -> tuple[Indexes, Indexes]:
    """Every `(i, j)` with `j < lengths[i]`, in order."""
    owners = np.repeat(np.arange(len(lengths)), lengths)
    return owners, np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners]


def dependent_keys(labels: Keys, tags: Keys) -> Keys:
    """The element label:tag, from the hashes of the two, which have one shape."""
    return phrase_keys(labels, tags)


@dataclass(frozen=True)
class Rules:
    """Rules in one array. A **position** is an index into `elements`."""

    elements: Keys
    sizes: Indexes
    """Of each rule, with its START and END."""
    comparables: Keys
    """Shape (2, rules): the head and the mother, by which like rules are found."""

    @cached_property
    def offsets(self) -> Indexes:
        """Rule `i` has the positions `offsets[i]` to `offsets[i + 1]`."""
        return np.concatenate([[0], np.cumsum(self.sizes)])

    @cached_property
    def rule_of(self) -> Indexes:
        """Shape (positions,)."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @property
    def room(self) -> Indexes:
        """For each position, how many elements its rule has from there on."""
        room: Indexes = self.offsets[1:][self.rule_of] - np.arange(len(self.elements))
        return room

    def keys(self, starts: Indexes, ends: Indexes) -> Keys:
        """The key of each run of elements, wherever it stands; 0 for an empty run."""
        sums, inverses = self._prefixes
        return (sums.take(ends) - sums.take(starts)) * inverses.take(starts)

    def whole_keys(self) -> Keys:
        """The key of each rule, with its mother."""
        return phrase_keys(self.keys(self.offsets[:-1], self.offsets[1:]), self.comparables[1])

    def select(self, rules: Indexes) -> Self:
        owners, within = ranges(self.sizes[rules])
        elements = self.elements[self.offsets[rules][owners] + within]
        return type(self)(elements, self.sizes[rules], self.comparables[:, rules])

    def __add__(self, other: Self) -> Self:
        return type(self)(
            np.concatenate([self.elements, other.elements]),
            np.concatenate([self.sizes, other.sizes]),
            np.concatenate([self.comparables, other.comparables], axis=1),
        )

    @cached_property
    def _prefixes(self) -> tuple[Keys, Keys]:
        size = len(self.elements)
        sums = np.zeros(size + 1, np.uint64)
        np.cumsum(self.elements * powers(RADIX, size), out=sums[1:])
        return sums, powers(_INVERSE, size + 1)


class TreeRules:
    """The rules of a batch, and where its words stand in them.

    Rule `row` is the one that the word heads; the trees' TOP rules come after those. Rules with no
    dependent are kept. They change no dependent's score, and they tell revision checking how
    usual it is for a head to stand alone.
    """

    def __init__(self, arcs: Arcs) -> None:
        self.arcs = arcs
        self.labels = arcs.labels
        if arcs.kind == "dependency":
            bases = {label: base_relation(label) for label in set(arcs.labels)}
            self.labels = [bases[label] for label in arcs.labels]
        self.label_keys, self.tag_keys = word_keys(self.labels), word_keys(arcs.tags)

        size, trees = len(arcs), len(arcs.trees)
        rows, every_rule = np.arange(size), np.arange(size + trees)
        self.governing_rule = np.where(arcs.heads == ROOT, size + arcs.tree_of, arcs.heads)
        heads = np.concatenate([self.tag_keys, np.full(trees, _ROOT)])
        mothers = np.concatenate([self.label_keys, np.full(trees, _TOP)])
        places = [
            self._place(self.governing_rule, rows),
            self._place(every_rule, np.where(every_rule < size, every_rule, -1)),
            self._place(every_rule, -2),
            self._place(every_rule, size),
        ]
        elements = [
            dependent_keys(self.label_keys, self.tag_keys),
            heads,
            np.repeat([_START, _END], len(every_rule)),
        ]
        unsorted = np.concatenate(places)
        order = np.argsort(unsorted, kind="stable")
        self._places = unsorted[order]
        positions = np.empty_like(order)
        positions[order] = np.arange(len(order))
        self.as_dependent, self.as_head = positions[:size], positions[size : 2 * size]
        self.rules = Rules(
            np.concatenate(elements)[order],
            np.bincount(self.governing_rule, minlength=len(every_rule)) + 3,
            phrase_keys(_COMPARED_BY, np.stack([heads, mothers])),
        )

    def insertion_points(self, rules: Indexes, rows: Indexes) -> Indexes:
        """The position of the element before which each word would stand in each rule."""
        return np.searchsorted(self._places, self._place(rules, rows))

    def _place(self, rules: Indexes, rows: Indexes | int) -> Indexes:
        """A number that sorts by rule, then by word order. START is row -2 and `root` is -1."""
        return rules * (len(self.arcs) + 3) + rows
