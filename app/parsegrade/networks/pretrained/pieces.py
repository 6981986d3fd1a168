"""Words as a pretrained encoder's pieces."""

import json
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, chain
from pathlib import Path
from typing import NamedTuple

from tokenizers import Tokenizer

from parsegrade.networks.pretrained.unigram import Unigram
from parsegrade.syntax.words import plain

_MOST_PIECES = 6
_LONGEST_WORD = 100
_BARE_SPACES = ("\u2581", "\u0120")
"""A space alone, to SentencePiece and to byte-level BPE."""
_GLUED = re.compile(r"[,.;:!?%)\]}]+|'[a-z]{1,2}|n't")
"""Words that running text writes with no space before them, and so the encoder expects to."""


class Pieces(NamedTuple):
    """One sentence, between its start and end marks."""

    ids: list[int]
    firsts: list[int]
    """The position of each word's first piece."""
    lasts: list[int]


class PieceTokenizer:
    def __init__(self, path: Path) -> None:
        stored, self._unigram = json.loads(path.read_bytes()), None
        if "unk_id" in (model := stored["model"]) and not model.get("byte_fallback"):
            self._unigram = Unigram(model)
            # The library is left to normalise, and to know the special pieces.
            marks = {each["content"]: each["id"] for each in stored["added_tokens"]}
            stored["model"] = {"type": "WordLevel", "vocab": marks, "unk_token": ""}
        self._tokenizer = tokenizer = Tokenizer.from_str(json.dumps(stored))
        tokenizer.no_padding()
        tokenizer.no_truncation()
        tokenizer.encode_special_tokens = True  # A user's "<mask>" is a word like any other.
        self._start, self._end = tokenizer.encode("").ids
        self._unknown = self._special("<unk>", "[UNK]")
        self.mask = self._special("<mask>", "[MASK]")
        self._spaces = set(map(self._number, _BARE_SPACES))
        self.word = lru_cache(maxsize=1 << 16)(self._split)

    def sentence(self, forms: Sequence[str]) -> Pieces:
        words = [self.word(form) for form in forms]
        edges = list(accumulate(map(len, words), initial=1))
        ids = [self._start, *chain.from_iterable(words), self._end]
        return Pieces(ids, edges[:-1], [edge - 1 for edge in edges[1:]])

    def windows(self, forms: Sequence[str], size: int) -> Iterator[Pieces]:
        """Stretches of at most `size` pieces. Each gives the places of only its own words.

        A sentence that does not fit is cut up, and each part has its neighbours as context.
        """
        ids, firsts, lasts = whole = self.sentence(forms)
        if len(ids) <= size:
            yield whole
            return
        context, first = size // 4, 0
        while first < len(forms):
            start = max(firsts[first] - context, 1)
            end = min(start + size - 2, len(ids) - 1)
            own_end = end if end == len(ids) - 1 else end - context
            after = max(bisect_left(lasts, own_end), first + 1)
            places = (
                [place - start + 1 for place in ends[first:after]] for ends in (firsts, lasts)
            )
            yield Pieces([self._start, *ids[start:end], self._end], *places)
            first = after

    def _split(self, form: str) -> list[int]:
        """At least one piece. A long word keeps its start and its ending."""
        word = plain(form)[:_LONGEST_WORD].encode(errors="replace").decode()
        spaced = word if _GLUED.fullmatch(word) else f" {word}"
        ids = [number for number in self._numbers(spaced) if number not in self._spaces]
        if len(ids) > _MOST_PIECES:
            del ids[_MOST_PIECES - 2 : -2]
        return ids or [self._unknown]

    def _numbers(self, text: str) -> list[int]:
        tokenizer = self._tokenizer
        if not self._unigram:
            return list(tokenizer.encode(text, add_special_tokens=False).ids)
        normal = tokenizer.normalizer.normalize_str(text) if tokenizer.normalizer else text
        parts = tokenizer.pre_tokenizer.pre_tokenize_str(normal)
        return [number for part, _ in parts for number in self._unigram.split(part)]

    def _number(self, piece: str) -> int | None:
        unigram = self._unigram
        return unigram.numbers.get(piece) if unigram else self._tokenizer.token_to_id(piece)

    def _special(self, *names: str) -> int:
        known = (self._tokenizer.token_to_id(name) for name in names)
        return next((number for number in known if number is not None), self._end)
