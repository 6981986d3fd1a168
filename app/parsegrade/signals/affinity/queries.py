"""The phrases that are counted for a pair, and the bins of their counts (Bansal & Klein 2011).

`h` is the head, `a` the argument and `o` its object. `1` and `2` are the head and the argument in
the sentence's order, but a preposition always follows its head. `c` is a mined context word.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import CountBackend, Counts, Keys
from parsegrade.counts.keys import WILDCARD, phrase_keys
from parsegrade.signals.affinity.pairs import Indexes, WordPairs

UNIGRAMS = ("h", "a", "o")
GAPPED = ("1 2", "1 * 2", "1 * * 2", "1 * * * 2")
WITH_OBJECT = ("h a o", "h a * o", "h * o", "h * * o")
AFFINITY = UNIGRAMS + GAPPED + WITH_OBJECT
"""Section 2.1, and the same for a preposition's object."""

PARAPHRASES = ("c 1 2", "1 c 2", "1 2 c")
"""Section 2.2: the context word's positions."""
CONTEXTS = 10
QUERIES = len(AFFINITY) + CONTEXTS

BINS = 20
AS_BY_CHANCE = 7
"""The bin of a count that equals its expectation."""
_SMOOTHING = np.float32(1)


class Contexts(NamedTuple):
    """Each pair's context words, in arrays of shape (pairs, CONTEXTS)."""

    keys: Keys
    positions: Indexes
    """Into `PARAPHRASES`, or -1 for a place that is not used."""
    shares: NDArray[np.float32]
    """The word's share of the corpus."""


def slots(pairs: WordPairs) -> dict[str, Indexes]:
    """The row that each letter of a query stands for."""
    head_first = (pairs.marked | pairs.rightward).astype(bool)
    return {
        "h": pairs.heads,
        "a": pairs.arguments,
        "o": pairs.objects,
        "1": np.where(head_first, pairs.heads, pairs.arguments),
        "2": np.where(head_first, pairs.arguments, pairs.heads),
    }


def paraphrase_keys(first: Keys, second: Keys, contexts: Keys, positions: Indexes) -> Keys:
    """The key of each context word at its position with its pair. The arrays broadcast."""
    return phrase_keys(
        np.where(positions == 0, contexts, first),
        np.where(positions == 0, first, np.where(positions == 1, contexts, second)),
        np.where(positions == 2, contexts, second),
    )


def count_queries(
    words: Keys, pairs: WordPairs, contexts: Contexts, counts: CountBackend
) -> Counts:
    """Shape (pairs, QUERIES), from one look-up. A query that does not apply counts 0."""
    filled = {letter: words[rows] for letter, rows in slots(pairs).items()}
    marked = np.flatnonzero(pairs.marked)
    with_object = {letter: keys[marked] for letter, keys in filled.items()}
    vocabulary, spellings = np.unique([filled[letter] for letter in UNIGRAMS], return_inverse=True)
    pair, place = np.nonzero(contexts.positions >= 0)
    parts = [
        phrase_keys(vocabulary),
        *(_keys(query, filled) for query in GAPPED),
        *(_keys(query, with_object) for query in WITH_OBJECT),
        paraphrase_keys(
            filled["1"][pair],
            filled["2"][pair],
            contexts.keys[pair, place],
            contexts.positions[pair, place],
        ),
    ]
    size, objects_from = len(pairs.heads), len(UNIGRAMS + GAPPED)
    ends = np.cumsum([len(vocabulary), size * len(GAPPED), len(marked) * len(WITH_OBJECT)])
    unigrams, gapped, objects, paraphrases = np.split(counts.lookup(np.concatenate(parts)), ends)
    table = np.zeros((size, QUERIES), np.float32)
    table[:, : len(UNIGRAMS)] = unigrams[spellings].reshape(len(UNIGRAMS), size).T
    table[:, len(UNIGRAMS) : objects_from] = gapped.reshape(len(GAPPED), size).T
    table[marked, objects_from : len(AFFINITY)] = objects.reshape(len(WITH_OBJECT), len(marked)).T
    table[pair, len(AFFINITY) + place] = paraphrases
    return table


def expected_counts(table: Counts, contexts: Contexts, total: int) -> Counts:
    """What `table`, (pairs, QUERIES), would hold if words fell together by chance."""
    shares = dict(zip(UNIGRAMS, table.T[: len(UNIGRAMS)] / np.float32(total), strict=True))
    pair = shares["h"] * shares["a"] * np.float32(total)
    expected = table.copy()
    expected[:, len(UNIGRAMS) : len(UNIGRAMS + GAPPED)] = pair[:, None]
    for query in WITH_OBJECT:
        others = pair if "a" in query else table[:, UNIGRAMS.index("h")]
        expected[:, AFFINITY.index(query)] = others * shares["o"]
    expected[:, len(AFFINITY) :] = pair[:, None] * contexts.shares
    return expected


def bins(table: Counts, expected: Counts) -> NDArray[np.uint8]:
    """Shape (pairs, QUERIES, 2): each count's octave, and that of its ratio to chance (its PMI)."""
    octaves = np.log2(table + _SMOOTHING)
    ratios = octaves - np.log2(expected + _SMOOTHING) + np.float32(AS_BY_CHANCE)
    return np.asarray(np.rint(np.stack([octaves, ratios], axis=2)).clip(0, BINS - 1), np.uint8)


def _keys(query: str, filled: dict[str, Keys]) -> Keys:
    return phrase_keys(*(filled.get(letter, WILDCARD) for letter in query.split()))
