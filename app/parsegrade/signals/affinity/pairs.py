"""Head-argument pairs as the counts see them, and the heads that compete with a tree's own.

A prepositional phrase attaches through its preposition, whichever word heads it: UD hangs the
preposition below the noun, and the head rules put it above. Either way the pair's **argument** is
the preposition and its **object** is the noun. Subordinators and `to` are treated alike.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Keys
from parsegrade.counts.keys import word_keys
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import ROOT, base_relation

Indexes: TypeAlias = NDArray[np.intp]

_DISTANCE_BINS = np.array([0, 0, 1, 2, 3, 3, 4, 4, 4, 4, 4, 5])
DISTANCES = 6
_CLIMB = 4
"""How many words of each neighbour's line of ancestors are rivals."""


@dataclass(frozen=True)
class TagLexicon:
    tags: list[str]
    """The first is given to unknown words."""
    usual_tags: dict[str, int]
    """The unigram tagger, for context words and for parses that have no tags, or other ones."""
    markers: list[str]
    """The commonest prepositions and subordinators."""

    @cached_property
    def tag_numbers(self) -> dict[str, int]:
        return {tag: number for number, tag in enumerate(self.tags)}

    @cached_property
    def marker_numbers(self) -> dict[str, int]:
        return {marker: number for number, marker in enumerate(self.markers, 1)}


class WordPairs(NamedTuple):
    """Rows of a batch, in arrays of shape (pairs,). An argument with no object is its own."""

    heads: Indexes
    arguments: Indexes
    objects: Indexes

    @property
    def marked(self) -> Indexes:
        """1 where the argument is a preposition or subordinator with an object."""
        return np.asarray(self.arguments != self.objects, np.intp)

    @property
    def rightward(self) -> Indexes:
        return (self.arguments > self.heads).astype(np.intp)

    @property
    def distances(self) -> Indexes:
        bins: Indexes = _DISTANCE_BINS.take(np.abs(self.arguments - self.heads), mode="clip")
        return bins

    def at(self, positions: Indexes) -> "WordPairs":
        return WordPairs(*(column[positions] for column in self))


@dataclass(frozen=True)
class Words:
    """A batch's rows, numbered for one model, in arrays of shape (words,)."""

    keys: Keys
    tags: Indexes
    markers: Indexes
    scored: NDArray[np.bool_]
    """False for punctuation, on which counts have nothing to say."""
    arguments: Indexes
    objects: Indexes

    @classmethod
    def of(cls, arcs: Arcs, vocabulary: TagLexicon) -> Self:
        numbers = {word: number for number, word in enumerate(dict.fromkeys(arcs.words))}
        types = np.array([numbers[word] for word in arcs.words], np.intp)
        known = vocabulary.tag_numbers
        tags = np.array([known.get(tag, -1) for tag in arcs.tags], np.intp)
        for row in np.flatnonzero(tags < 0).tolist():
            tags[row] = vocabulary.usual_tags.get(arcs.words[row], 0)
        markers = np.array([vocabulary.marker_numbers.get(word, 0) for word in numbers], np.intp)
        scored = np.array([_is_word(word) for word in numbers], bool)
        keys = word_keys(numbers)
        return cls(keys[types], tags, markers[types], scored[types], *arguments_and_objects(arcs))

    def pairs(self, dependents: Indexes, heads: Indexes) -> WordPairs:
        return WordPairs(heads, self.arguments[dependents], self.objects[dependents])


def arguments_and_objects(arcs: Arcs) -> tuple[Indexes, Indexes]:
    """For each row, the argument and the object of its attachment."""
    rows, heads = np.arange(len(arcs)), arcs.heads
    arguments, objects = rows.copy(), rows.copy()
    marks = np.array([_marks(label) for label in arcs.labels], bool)
    if arcs.kind == "dependency":
        before = rows[marks & (rows < heads)]
        np.minimum.at(arguments, heads[before], before)
    else:
        after = rows[(heads != ROOT) & (rows > heads) & marks[heads]]
        owners, first = np.unique(heads[after], return_index=True)
        objects[owners] = after[first]
    return arguments, objects


def rival_heads(arcs: Arcs) -> Indexes:
    """Shape (rows, rivals), padded with `ROOT`: where else each row's subtree could hang.

    They are its grandparent, the words on either side of it, and their ancestors.
    """
    size = len(arcs)
    above = np.append(arcs.heads, ROOT)  # Indexing with ROOT gives ROOT.
    first, last = np.arange(size + 1), np.arange(size + 1)
    ancestors = above
    for _ in range(size.bit_length()):  # Each round doubles the generations that are covered.
        np.minimum.at(first, ancestors, first.copy())
        np.maximum.at(last, ancestors, last.copy())
        ancestors = ancestors[ancestors]
        if ancestors.max() == ROOT:
            break
    first, last = first[:-1], last[:-1]
    rivals = [above[arcs.heads]]
    for neighbour in (
        np.where(first > arcs.offsets[arcs.tree_of], first - 1, ROOT),
        np.where(last + 1 < arcs.offsets[arcs.tree_of + 1], last + 1, ROOT),
    ):
        for _ in range(_CLIMB):
            rivals.append(neighbour)
            neighbour = above[neighbour]
    table = np.sort(np.stack(rivals, axis=1), axis=1)
    table[:, 1:][table[:, 1:] == table[:, :-1]] = ROOT
    table[table == arcs.heads[:, None]] = ROOT
    return table


@lru_cache(maxsize=1 << 12)
def _marks(label: str) -> bool:
    return base_relation(label) in ("case", "mark") or label.startswith(("PP/", "WHPP/", "SBAR/"))


def _is_word(word: str) -> bool:
    return word.isalnum() or word in ("$", "%") or any(map(str.isalnum, word))
