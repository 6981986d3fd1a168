"""NLTK trees as Python prints them: `Tree('NP', [Tree('NN', ['nurse'])])`. Nothing is evaluated."""

import re
from collections.abc import Iterable, Iterator

from parsegrade.formats import penn
from parsegrade.formats.candidates import pass_over
from parsegrade.formats.limits import Limits
from parsegrade.formats.producers import from_own_brackets
from parsegrade.syntax.sentences import Sentence

_STRING = r"""u?(?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")"""
_START = re.compile(rf"[\s\[]*+(?:[A-Z][a-z]{{1,15}}){{0,2}}Tree\({_STRING},")
_PIECE = re.compile(
    rf"Tree\((?P<label>{_STRING})|\((?P<form>{_STRING}), ?(?P<tag>{_STRING})\)"
    rf"|(?P<word>{_STRING})|(?P<close>\]\))|['\"].*"
)
_ESCAPE = re.compile(r"\\(?:x([0-9a-f]{2})|u([0-9a-f]{4})|U000([0-9a-f]{5})|(.))")


def starts(line: str) -> bool:
    return bool(_START.match(line))


def read_sentences(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    for line, text in _trees(lines):
        yield Sentence((from_own_brackets(text.lstrip(), f"line {line}", limits),))


def _trees(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each tree's first line, and the tree as brackets."""
    pieces: list[str] = []
    depth = first = 0
    for n, line in enumerate(lines, 1):
        if pieces and starts(line) and not line[0].isspace():  # The last was cut short.
            yield first, "".join(pieces)
            pieces, depth = [], 0
        if not (pieces or first or "Tree(" in line) and line.strip(" \t[],"):
            pass_over(line, n)
        for found in _PIECE.finditer(line) if pieces or "Tree(" in line else ():
            if pieces or found["label"]:
                first = first if pieces else n
                pieces.append(_as_brackets(found))
                depth += bool(found["label"]) - bool(found["close"])
                if not depth:
                    yield first, "".join(pieces)
                    pieces = []
    if pieces:
        yield first, "".join(pieces)


def _as_brackets(found: re.Match[str]) -> str:
    if found["label"]:
        return f" ({_text(found['label'])}"
    if found["form"]:  # A chunker's tagged word.
        return f" ({_text(found['tag'])} {_text(found['form'])})"
    return f" {_text(found['word'])}" if found["word"] else ")" if found["close"] else ""


def _text(literal: str) -> str:
    def character(found: re.Match[str]) -> str:
        return found[4] or chr(int(found[1] or found[2] or found[3], 16))

    return penn.escape(penn.unescape(_ESCAPE.sub(character, literal.lstrip("u")[1:-1])))
