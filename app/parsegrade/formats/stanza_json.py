"""Stanza's `Document.to_dict()`: a list of sentences, each a list of words."""

from typing import Any

from pydantic import Field

from parsegrade.errors import ParsegradeError
from parsegrade.formats.limits import Limits
from parsegrade.formats.producers import Shape, from_rows, spaced_text, unreadable, validate
from parsegrade.syntax.sentences import Sentence


class _Word(Shape):
    id: int | str | tuple[int] | tuple[int, int]
    text: str | None = None
    lemma: str | None = None
    upos: str | None = None
    xpos: str | None = None
    feats: str | None = None
    head: int | str | None = None
    deprel: str | None = None
    deps: str | None = None
    misc: str | None = None
    start_char: int | None = None


class _Sentence(Shape):
    producer = "Stanza's `to_dict()`"
    words: list[_Word] = Field(fail_fast=True)


def is_sentence(value: object) -> bool:
    """Tells a list of words from a list of a request's sentences, which have an id and text too."""
    return isinstance(value, list) and any(
        isinstance(word, dict) and not word.keys().isdisjoint({"head", "deprel", "upos", "xpos"})
        for word in value[:3]
    )


def has_own_names(words: list[Any]) -> bool:
    """Other producers count from 0, call the label something else, or nest a contraction."""
    first = [word for word in words[:3] if isinstance(word, dict)]
    return (
        all("id" in word and word["id"] not in (0, "0") for word in first)
        and any("text" in word and "deprel" in word for word in first)
        and not any(isinstance(word, dict) and "expanded" in word for word in words)
    )


def read_sentence(words: object, place: str, limits: Limits) -> Sentence:
    try:
        sentence = validate(_Sentence, {"words": words}, place)
    except ParsegradeError as error:
        return unreadable(error)
    rows, last = [], 0
    for word in sentence.words:
        number = _conll_id(word, last)
        if number.isdigit() and not word.text:
            return unreadable(
                ParsegradeError("missing-word", f"{place}: word {number} has no text")
            )
        last += number.isdigit()
        tags = (word.lemma, word.upos, word.xpos, word.feats)
        rows.append((number, word.text, *tags, word.head, word.deprel, word.deps, word.misc))
    text, start = spaced_text((word.text, word.start_char) for word in sentence.words)
    return Sentence((from_rows(rows, place, limits),), text=text, start_char=start)


def _conll_id(word: _Word, last: int) -> str:
    if not isinstance(word.id, tuple):
        return str(word.id)
    # A range comes before its first word, and an empty node after the word that it is named for.
    return ("-" if word.id[0] > last else ".").join(map(str, word.id))
