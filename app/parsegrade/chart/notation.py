r"""Skeletons as text: `So [NP I] [VP guess [NP that]]`.

In a word or label, a backslash comes before each bracket, backslash and space: `[NP note \[ 1 \]]`.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.syntax.trees import Constituent

_SPECIAL = re.compile(r"[\[\]\\\s]")
_ESCAPED = re.compile(r"\\(.)", re.DOTALL)
_TEXT = r"(?:\\.|[^\[\]\\\s])+"
_TOKEN = re.compile(rf"\[(?P<label>{_TEXT})|(?P<word>{_TEXT})|\S", re.DOTALL)


class Skeleton(NamedTuple):
    """A sentence's words, and its reliable phrases in preorder."""

    forms: tuple[str, ...]
    constituents: tuple[Constituent, ...]


def write_skeleton(forms: Sequence[str], phrases: Sequence[tuple[str, int, int]]) -> str:
    """Each phrase is `(label, start, end)`, and comes before those that it holds."""
    tokens = list(map(_escape, forms) if _SPECIAL.search("".join(forms)) else forms)
    for label, start, end in reversed(phrases):
        tokens[start] = f"[{_escape(label)} {tokens[start]}"
        tokens[end - 1] += "]"
    return " ".join(tokens)


def read_skeleton(text: str) -> Skeleton:
    """Words with no bracket around them are a skeleton too."""
    forms: list[str] = []
    phrases: list[Constituent] = []
    unclosed: list[tuple[int, int]] = []
    for token in _TOKEN.finditer(text):
        if token["word"]:
            forms.append(_ESCAPED.sub(r"\1", token["word"]))
        elif token["label"]:
            unclosed.append((len(phrases), token.start()))
            phrases.append(Constituent(_ESCAPED.sub(r"\1", token["label"]), len(forms), 0))
        elif token[0] != "]":
            fault = "'[' has no label" if token[0] == "[" else "a backslash ends the text"
            raise _bad(token.start(), fault)
        elif not unclosed:
            raise _bad(token.start(), "']' closes no phrase")
        else:
            index, opened_at = unclosed.pop()
            if phrases[index].start == len(forms):
                raise _bad(opened_at, "the phrase holds no word")
            phrases[index] = phrases[index]._replace(end=len(forms))
    if unclosed:
        raise _bad(unclosed[-1][1], "the phrase is never closed")
    return Skeleton(tuple(forms), tuple(phrases))


@lru_cache(maxsize=1 << 10)
def _escape(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", text)


def _bad(offset: int, fault: str) -> ParsegradeError:
    cure = r"in a word, write \[, \] and \\"
    return ParsegradeError("bad-skeleton", f"character {offset + 1}: {fault}; {cure}")
