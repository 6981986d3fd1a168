"""What the networks see of a word: its corpus vector, and hashes of its spelling."""

import re
import zlib
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.syntax.words import fold, plain

LEXICON = "lexicon.npz"

START, END = "\x02", "\x03"
"""The words that pad every sentence. `START` also stands for the root."""

SPELLING_FEATURES = 6
SPELLING_BUCKETS = 1 << 15
VECTOR_STEP = 1 / 24
"""The value of one unit of a stored vector, whose entries then have a variance near 1."""

_REPEATS = re.compile(r"(.)\1\1+")
_JOINERS = re.compile(r"[-/ ]")


class Lexicon:
    """Frozen word vectors, shared by every network. Row 0 is zero, for unknown words."""

    def __init__(self, words: Sequence[str], vectors: NDArray[np.int8]) -> None:
        self.words = words
        self.vectors = vectors
        self._rows = {word: row for row, word in enumerate(words, start=1)}
        self._encode_word = lru_cache(maxsize=1 << 16)(self._describe)

    @classmethod
    def from_unit_vectors(cls, words: Sequence[str], vectors: NDArray[np.floating]) -> Self:
        """`vectors` is (words, width). The stored array gains a first row of zeros."""
        steps = np.rint(vectors * vectors.shape[1] ** 0.5 / VECTOR_STEP).clip(-127, 127)
        return cls(words, np.pad(steps, ((1, 0), (0, 0))).astype(np.int8))

    @classmethod
    def empty(cls) -> Self:
        """For training with no corpus: the networks then go by spelling alone."""
        return cls([], np.zeros((1, 1), np.int8))

    @staticmethod
    def load(path: Path) -> "Lexicon":
        """Networks that share a file share the one copy."""
        return _load(path.resolve(), path.stat().st_mtime_ns)

    def save(self, path: Path) -> None:
        words = np.frombuffer(" ".join(self.words).encode(), np.uint8)
        np.savez(path, words=words, vectors=self.vectors)

    def __contains__(self, form: str) -> bool:
        return fold(form) in self._rows

    def encode(self, forms: Sequence[str]) -> list[tuple[int, ...]]:
        """For each word, `START` and `END` included: its vector's row, then its spelling hashes."""
        return [self._encode_word(form) for form in (START, *forms, END)]

    def _describe(self, form: str) -> tuple[int, ...]:
        word = fold(form)
        # An unknown compound behaves like its last part: "per-share", "and/or".
        row = self._rows.get(word) or self._rows.get(_JOINERS.split(word)[-1], 0)
        spelling = (word, word[-4:], word[-3:], word[-2:], word[:3], _shape(plain(form)))
        hashes = (
            zlib.crc32(f"{index}{part}".encode(errors="replace")) % SPELLING_BUCKETS
            for index, part in enumerate(spelling)
        )
        return (row, *hashes)


@lru_cache(maxsize=2)
def _load(path: Path, _version: int) -> Lexicon:
    with np.load(path) as arrays:
        text = arrays["words"].tobytes().decode()
        return Lexicon(text.split(" ") if text else [], arrays["vectors"])


def _shape(form: str) -> str:
    """`Xxx-dd` for "Covid-19"."""
    classes = (
        "X" if char.isupper() else "x" if char.isalpha() else "d" if char.isdigit() else char
        for char in form[:40]
    )
    return _REPEATS.sub(r"\1\1", "".join(classes))[:8]
