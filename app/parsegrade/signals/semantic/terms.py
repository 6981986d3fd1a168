"""What words are counted as in the table of triples: a term, and a class to back off to."""

from functools import lru_cache
from typing import get_args

import numpy as np

from parsegrade.counts.keys import word_keys
from parsegrade.signals.semantic import english
from parsegrade.signals.semantic.functions import Category

CLASSES: tuple[str, ...] = (*get_args(Category), "time", "amount")
CLASS_KEYS = word_keys(f"<{name}>" for name in CLASSES)


def term(word: str, category: Category) -> str:
    """A folded word without its inflection. Verbs and adjectives are kept apart from nouns."""
    if category == "verb":
        return f"to {english.verb_stem(word)}"
    if category == "adjective":
        return f"so {word}"
    return english.noun_stem(word) if category == "noun" else word


@lru_cache(maxsize=1 << 16)
def encode(word: str, category: Category) -> bytes:
    """Three 64-bit numbers: the word's hash, its term's hash, and the index of its class."""
    name: str = category
    if category in ("noun", "name") and word in english.TIMES:
        name = "time"
    elif word in ("$", "%", "percent"):
        name = "amount"
    hashes = word_keys([word, term(word, category)])
    return hashes.tobytes() + np.uint64(CLASSES.index(name)).tobytes()
