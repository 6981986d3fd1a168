"""Word vectors from the words that stand around each word in a corpus."""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

from parsegrade.networks.lexicon import Lexicon
from parsegrade.syntax.words import fold, split_words

_OFFSETS = (-2, -1, 1, 2)
_CONTEXT_WORDS = 5_000
_MIN_COUNT = 4
_CHUNK = 10_000_000
_BREAK = "\n"


def build_lexicon(lines: Iterable[str], size: int = 70_000, width: int = 128) -> Lexicon:
    """Factorise the square-rooted, row- and column-scaled counts of positional contexts."""
    words, tokens = _number_words(lines, size)
    counts = _context_counts(tokens, len(words)).sqrt()
    rows, columns = (np.asarray(counts.sum(axis=axis)).ravel() + 1e-6 for axis in (1, 0))
    scaled = sparse.diags_array(rows**-0.5) @ counts @ sparse.diags_array(columns**-0.5)
    width = min(width, len(words) - 1)
    left, weights, _ = randomized_svd(scaled, width + 1, n_iter=4, random_state=0)
    vectors = left[:, 1:] * weights[1:] ** 0.5  # The first component is only frequency.
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-9
    return Lexicon.from_unit_vectors(words[1:], vectors[1:])


def _number_words(lines: Iterable[str], size: int) -> tuple[list[str], NDArray[np.int32]]:
    """The vocabulary, commonest first, and the corpus as its ranks. Rank 0 is any rare word."""
    numbers: dict[str, int] = defaultdict(count().__next__)
    stream = array("i")
    for line in lines:
        stream.extend([numbers[fold(word)] for word in (*split_words(line), _BREAK)])
    tokens = np.frombuffer(stream, dtype=np.int32)
    frequencies = np.bincount(tokens)
    kept = np.argsort(-frequencies, kind="stable")[:size]
    kept = kept[frequencies[kept] >= _MIN_COUNT]
    ranks = np.zeros(len(numbers), dtype=np.int32)
    ranks[kept] = np.arange(1, len(kept) + 1)
    spellings = list(numbers)
    return ["", *(spellings[number] for number in kept)], ranks[tokens]


def _context_counts(tokens: NDArray[np.int32], size: int) -> sparse.csr_array:
    contexts = min(size, _CONTEXT_WORDS)
    blocks = []
    for offset in _OFFSETS:
        neighbours = np.roll(tokens, -offset)
        neighbours[neighbours >= contexts] = 0
        block = sparse.csr_array((size, contexts), dtype=np.float32)
        for start in range(0, len(tokens), _CHUNK):
            pairs = tokens[start : start + _CHUNK], neighbours[start : start + _CHUNK]
            block += sparse.csr_array((np.ones(len(pairs[0]), np.float32), pairs), block.shape)
        blocks.append(block)
    return sparse.hstack(blocks, format="csr")
