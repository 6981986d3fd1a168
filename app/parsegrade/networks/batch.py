"""Sentences as the networks index them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from parsegrade.syntax.ragged import Indexes, expand


class SentenceBatch:
    """Distinct sentences end to end. A **cell** is an ordered pair of words of one sentence."""

    def __init__(self, sentences: Sequence[Sequence[str]]) -> None:
        self.sentences = [tuple(forms) for forms in sentences]
        self.lengths = np.array([len(forms) for forms in sentences])
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.sentence_of = np.repeat(np.arange(len(sentences)), self.lengths)
        self.positions = np.arange(len(self.sentence_of)) - self.starts[self.sentence_of]
        self.widths = self.lengths[self.sentence_of]
        self.first_cells = np.cumsum(self.widths) - self.widths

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
        """The cell of each word with its other. All three arrays have one shape."""
        cells: Indexes = self.first_cells[words] + self.positions[others]
        return cells

    def words_of(self, cells: Indexes) -> tuple[Indexes, Indexes]:
        """The inverse of `cells`: two arrays in the shape of `cells`."""
        words = np.searchsorted(self.first_cells, cells, side="right") - 1
        return words, words + self.distances[cells]
