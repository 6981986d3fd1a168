"""displaCy's `words` and `arcs`."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from parsegrade.errors import ParsegradeError
from parsegrade.formats.limits import Limits
from parsegrade.formats.producers import Shape, validate
from parsegrade.formats.word_lists import NamedWord, read_words
from parsegrade.syntax.sentences import Sentence


class _Word(Shape):
    text: str
    tag: str | None = None
    lemma: str | None = None


class _Arc(Shape):
    start: int
    end: int
    label: str
    dir: Literal["left", "right"]


class _Picture(Shape):
    producer = "displaCy's words and arcs"
    words: list[_Word] = Field(fail_fast=True)
    arcs: list[_Arc] = Field(fail_fast=True)


def is_document(value: dict[str, object]) -> bool:
    words, arcs = value.get("words"), value.get("arcs")
    if not (isinstance(words, list) and isinstance(arcs, list) and words):
        return False
    return isinstance(words[0], dict) and all(isinstance(a, dict) and "dir" in a for a in arcs[:1])


def read_sentences(value: object, place: str, limits: Limits) -> Iterator[Sentence]:
    """A word that no arc points to is a root."""
    picture = validate(_Picture, value, place)
    arcs: dict[int, tuple[int, str]] = {}
    for n, arc in enumerate(picture.arcs):
        head, word = (arc.end, arc.start) if arc.dir == "left" else (arc.start, arc.end)
        if word in arcs or not 0 <= word < len(picture.words):
            cause = "a word that has a head already" if word in arcs else "no word"
            raise ParsegradeError("bad-head", f"{place}: arcs[{n}] points to {cause}")
        arcs[word] = head, arc.label
    words = []
    for n, each in enumerate(picture.words):
        head, label = arcs.get(n, (n, "ROOT"))
        words.append(
            NamedWord(each.text, str(head), label, str(n), each.lemma or "", each.tag or "")
        )
    return read_words(words, place, limits, is_document=True)
