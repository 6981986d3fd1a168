"""Sentences as the networks index them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from parsegrade.signals.ensemble.lexicon import Lexicon
from parsegrade.syntax.ragged import Indexes, expand


class Steps(NamedTuple):
    """The rows of `Text.codes` in the order that an LSTM reads them: every first row, and so on.

    The longest sentences come first in each step, so those that have ended just drop off the end.
    """

    rows: Indexes
    edges: list[int]
    """Where each step starts, and the last one ends."""
    mirror: Indexes
    """The order that reverses every sentence."""
    words: Indexes
    """Where each word of the text is."""


class Text:
    """Distinct sentences end to end. A **cell** is an ordered pair of words of one sentence."""

    def __init__(self, sentences: Sequence[Sequence[str]], lexicon: Lexicon) -> None:
        self.sentences = [tuple(forms) for forms in sentences]
        self.lengths = np.array([len(forms) for forms in sentences])
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.sentence_of = np.repeat(np.arange(len(sentences)), self.lengths)
        self.positions = np.arange(len(self.sentence_of)) - self.starts[self.sentence_of]
        self.widths = self.lengths[self.sentence_of]
        self.first_cells = np.cumsum(self.widths) - self.widths
        self.lexicon = lexicon
        self.codes = np.array([row for s in sentences for row in lexicon.encode(s)], np.int32)

    @cached_property
    def steps(self) -> Steps:
        order = np.argsort(-self.lengths)
        firsts, lengths = (self.starts + 2 * np.arange(len(order)))[order], self.lengths[order] + 2
        step, rank = np.nonzero(np.arange(lengths[0])[:, None] < lengths)
        edges = np.searchsorted(step, np.arange(lengths[0] + 1))
        mirror = edges[lengths[rank] - 1 - step] + rank
        words = edges[self.positions + 1] + np.argsort(order)[self.sentence_of]
        return Steps(firsts[rank] + step, edges.tolist(), mirror, words)

    @cached_property
    def distances(self) -> Indexes:
        """For each cell, how far its second word stands after its first."""
        return expand(-self.positions, self.widths)[1]

    @cached_property
    def extents(self) -> list[tuple[slice, slice]]:
        """Each sentence's words and cells."""
        columns = (self.starts, self.first_cells[self.starts], self.lengths)
        return [
            (slice(word, word + size), slice(cell, cell + size * size))
            for word, cell, size in np.column_stack(columns).tolist()
        ]

    def split(self, by_word: Sequence[str]) -> list[tuple[str, ...]]:
        return [tuple(by_word[words]) for words, _ in self.extents]

    def cells(self, words: Indexes, others: Indexes) -> Indexes:
        cells: Indexes = self.first_cells[words] + self.positions[others]
        return cells

    def words_of(self, cells: Indexes) -> tuple[Indexes, Indexes]:
        words = np.searchsorted(self.first_cells, cells, side="right") - 1
        return words, words + self.distances[cells]
