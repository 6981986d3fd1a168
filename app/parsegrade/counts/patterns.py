"""Which phrases an index holds, and which of them are worth most when it must be small.

A phrase's **shape** has a letter a slot: `p` a preposition, `f` another function word, `x`
punctuation, `w` any other word, and `*`. In other languages nearly every word is a `w`.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Keys
from parsegrade.counts.keys import WILDCARD, phrase_keys, word_keys
from parsegrade.counts.layout import PATTERN_MASK

LONGEST = 5
STOPS = frozenset(".?!")
"""A phrase may end with one of these, but not go past it."""
SHAPES = (
    "one to three words, `a * b`, `a * * b`, `a * * * b`, `a PREP * b`, `a PREP the b`, "
    "`a it PREP b` and `a them PREP b`"
)

_PREPOSITIONS = """aboard about above across after against along alongside amid among amongst around
    as at atop before behind below beneath beside besides between beyond by concerning despite down
    during except for from in including inside into like near of off on onto out outside over past
    per regarding since than through throughout till to toward towards under underneath unlike until
    up upon versus via with within without"""
_FUNCTION_WORDS = """the a an this that these those some any all each every no both another such
    i you he she it we they me him her us them my your his its our their 's who whom whose which
    what where when how why there and or but nor if because while although though whether so not n't
    be am is are was were been being 're 'm have has had having 've do does did will would can could
    may might must shall should 'll 'd also very more most too only just then"""
PREPOSITIONS = frozenset(_PREPOSITIONS.split())
FUNCTION_WORDS = frozenset(_FUNCTION_WORDS.split())


class Pattern(NamedTuple):
    name: str
    shapes: str
    """A regular expression. A phrase belongs to the first pattern that matches its shape."""
    price: float
    """Pruning keeps the phrases whose count is the greatest multiple of this."""


# Stored indexes refer to patterns by position.
PATTERNS = (
    Pattern("other", r"", 12),
    Pattern("word", r".", 1.5),
    Pattern("word prep", r"wp", 0.7),
    Pattern("word word", r"ww", 1.5),
    Pattern("adjacent pair", r"[wpf][wpf]", 1.9),
    Pattern("word * prep", r"w\*p", 1.6),
    Pattern("word * * prep", r"w\*\*+p", 2.8),
    Pattern("word * word", r"w\*w", 1.7),
    Pattern("word * * word", r"w\*\*w", 2.2),
    Pattern("word * * * word", r"w\*\*\*w", 3.2),
    Pattern("gapped pair", r"[wpf]\*[wpf]", 2.6),
    Pattern("distant pair", r"[wpf]\*\*+[wpf]", 6),
    Pattern("word prep word", r"wpw", 1.3),
    Pattern("word prep in context", r"[pf]wp|w[pf]p|wp[pf]", 1.4),
    Pattern("prep word in context", r"p[pf]w|[pf]pw|pw[pf]", 2.4),
    Pattern("word context word", r"wfw", 1.8),
    Pattern("word word in context", r"[pf]ww|ww[pf]", 3.4),
    Pattern("word in context", r"w[pf][pf]|[pf]w[pf]|[pf][pf]w", 3.6),
    Pattern("word prep * word", r"wp\*w", 1.2),
    Pattern("word prep the word", r"wpfw", 1.45),
    Pattern("word it prep word", r"wfpw", 0.6),
)

_LETTERS = "wpfx"
_PREPOSITION = _LETTERS.index("p")
_PRONOUNS = word_keys(["it", "them"])
_ARTICLE = word_keys(["the"])


class Slot(NamedTuple):
    """The words at one position of many n-grams."""

    keys: Keys
    letters: NDArray[np.uint8]

    @classmethod
    def of(cls, words: Sequence[str]) -> Self:
        """`words` are folded. An asterisk among them is a word, not the wildcard."""
        keys = word_keys(f"\\{word}" if word == WILDCARD else word for word in words)
        return cls(keys, np.array([_LETTERS.index(_letter(word)) for word in words], np.uint8))

    def at(self, rows: NDArray[np.intp] | slice) -> "Slot":
        return Slot(self.keys[rows], self.letters[rows])


def phrases_in(slots: Sequence[Slot]) -> Iterator[tuple[NDArray[np.intp] | slice, Keys]]:
    """The indexed phrases that span n-grams from end to end, as the n-grams' rows and their keys.

    So 2-grams count `a b`, 3-grams `a * b`, and so on (Bansal & Klein 2011, section 3).
    """
    if len(slots) <= 3:
        yield slice(None), _labelled_keys(slots)
    if len(slots) >= 3:
        yield slice(None), _labelled_keys([slots[0], *[None] * (len(slots) - 2), slots[-1]])
    if len(slots) == 4:  # The discriminator phrases of Yates et al. (2006), section 2.3.
        first, second, third, last = slots
        after_preposition = second.letters == _PREPOSITION
        rows = np.flatnonzero(after_preposition)
        yield rows, _labelled_keys([first.at(rows), second.at(rows), None, last.at(rows)])
        rows = np.flatnonzero(
            (after_preposition & (third.keys == _ARTICLE))
            | (np.isin(second.keys, _PRONOUNS) & (third.letters == _PREPOSITION))
        )
        yield rows, _labelled_keys([slot.at(rows) for slot in slots])


def pattern_of(phrase: Sequence[str]) -> Pattern | None:
    """The pattern of folded words and wildcards, or None if no index holds such phrases."""
    if not 0 < len(phrase) <= LONGEST:
        return None
    key = phrase_keys(*phrase)
    for _, keys in phrases_in([Slot.of([word]) for word in phrase]):
        if len(keys) and keys[0] & ~PATTERN_MASK == key[0] & ~PATTERN_MASK:
            return PATTERNS[int(keys[0] & PATTERN_MASK)]
    return None


def _labelled_keys(slots: Sequence[Slot | None]) -> Keys:
    """Keys with their pattern in the lowest bits. None is the wildcard."""
    keys = phrase_keys(*(WILDCARD if slot is None else slot.keys for slot in slots))
    shapes = np.zeros(len(keys), np.uint8)
    for slot in filter(None, slots):
        shapes = shapes * np.uint8(len(_LETTERS)) + slot.letters
    return keys & ~PATTERN_MASK | _pattern_table(tuple(slot is None for slot in slots)).take(shapes)


@cache
def _pattern_table(wildcards: tuple[bool, ...]) -> Keys:
    shapes = map("".join, product(*(WILDCARD if wild else _LETTERS for wild in wildcards)))
    numbers = [
        next((n for n, pattern in enumerate(PATTERNS) if re.fullmatch(pattern.shapes, shape)), 0)
        for shape in shapes
    ]
    return np.array(numbers, np.uint64)


def _letter(word: str) -> str:
    if word in PREPOSITIONS:
        return "p"
    if word in FUNCTION_WORDS:
        return "f"
    return "w" if word in ("$", "%") or any(map(str.isalnum, word)) else "x"
