"""Phrases with slots for words, such as "arg1 prep * arg2", filled for many relations at once."""

import numpy as np

from parsegrade.counts.backend import Keys
from parsegrade.counts.keys import phrase_keys, word_keys
from parsegrade.features import Floats


class Patterns:
    """Arrays have a column for each relation, and a row for each term or each pattern."""

    def __init__(self, terms: str, *patterns: str) -> None:
        """`terms` names the slots. Any other word of a pattern stands for itself."""
        names, spelled = terms.split(), [pattern.split() for pattern in patterns]
        literals = sorted({word for words in spelled for word in words}.difference(names))
        rows = [[(names + literals).index(word) for word in words] for words in spelled]
        self._literals = word_keys(literals)[:, None]
        self._has_term = np.array([[name in words for name in names] for words in spelled])
        # Patterns of one length are hashed together, which keeps a small batch cheap.
        lengths = np.array([len(row) for row in rows])
        groups = [np.flatnonzero(lengths == length) for length in np.unique(lengths)]
        self._by_length = [(group, np.array([rows[at] for at in group]).T) for group in groups]

    def keys(self, words: Keys) -> Keys:
        """From (terms, relations) to (patterns, relations)."""
        slots = np.concatenate([words, self._literals.repeat(words.shape[1], axis=1)])
        keys = np.empty((len(self._has_term), words.shape[1]), np.uint64)
        for group, rows in self._by_length:
            keys[group] = phrase_keys(*slots[rows])
        return keys

    def by_chance(self, probabilities: Floats) -> Floats:
        """Each pattern's probability if its terms, which have these, were independent."""
        products: Floats = np.where(self._has_term[:, :, None], probabilities, 1).prod(axis=1)
        return products
