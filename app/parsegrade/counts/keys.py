"""Phrases as 64-bit keys, computed for whole arrays at a time. Stored indexes depend on these."""

from collections.abc import Iterable
from functools import lru_cache
from hashlib import blake2b

import numpy as np

from parsegrade.counts.backend import Keys

WILDCARD = "*"
"""In a phrase, any one word."""


def word_keys(words: Iterable[str]) -> Keys:
    """The hash of each folded word. `phrase_keys` takes these; they are not keys by themselves."""
    return np.fromiter(map(_hash, words), np.uint64)


def phrase_keys(*slots: Keys | str) -> Keys:
    """The keys of phrases given slot by slot: `phrase_keys(nouns, "of", WILDCARD, objects)`.

    A slot is one word for all the phrases, or an array from `word_keys`. Arrays broadcast.
    """
    keys = np.zeros(1, np.uint64)
    for slot in slots:
        keys = (keys ^ (np.uint64(_hash(slot)) if isinstance(slot, str) else slot)) * _MULTIPLIER
        keys ^= keys >> np.uint64(29)
    return keys * _MULTIPLIER


_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


@lru_cache(maxsize=1 << 17)
def _hash(word: str) -> int:
    return int.from_bytes(blake2b(word.encode(errors="replace"), digest_size=8).digest(), "little")
