"""spaCy's `Doc.to_json()`."""

import hashlib
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pydantic import Field

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
from parsegrade.formats.limits import Limits
from parsegrade.formats.producers import Shape, from_rows, unreadable, validate
from parsegrade.syntax.sentences import Sentence


class _Span(Shape):
    start: int = Field(ge=0)
    end: int = Field(ge=0)


class _Token(_Span):
    id: int
    head: int | None = None
    dep: str | None = None
    pos: str | None = None
    tag: str | None = None
    lemma: str | None = None
    morph: str | None = None


class _Doc(Shape):
    producer = "spaCy's `Doc.to_json()`"
    text: str
    tokens: list[_Token] = Field(fail_fast=True)
    sents: list[_Span] = Field([], fail_fast=True)


def is_document(value: dict[str, object]) -> bool:
    """Its tokens have offsets, and no text of their own."""
    tokens = value.get("tokens")
    if not isinstance(tokens, list) or not tokens:
        return tokens == [] and "sents" in value
    return isinstance(tokens[0], dict) and "start" in tokens[0] and "text" not in tokens[0]


def read_sentences(value: object, place: str, limits: Limits) -> Iterator[Sentence]:
    """One for each of `sents` that holds more than white space."""
    doc = validate(_Doc, value, place)
    _require_aligned(doc, place)
    doc_id = text_id(doc.text)
    later_starts = sorted(sentence.start for sentence in doc.sents)[1:]
    groups: dict[int, list[_Token]] = {}
    for token in doc.tokens:
        groups.setdefault(bisect_right(later_starts, token.start), []).append(token)
    for number, tokens in groups.items():
        words = [token for token in tokens if doc.text[token.start : token.end].strip()]
        if words:
            sentence = _sentence(doc.text, tokens, words, f"{place}, sentence {number + 1}", limits)
            yield replace(sentence, doc_id=doc_id, start_char=words[0].start)


def text_id(text: str) -> str:
    """The same in every run, for a document that has no id of its own."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _require_aligned(doc: _Doc, place: str) -> None:
    """Forms are slices of the text, so an edit to it would silently shift them."""
    ends = [0, *(token.end for token in doc.tokens)]
    for token, before in zip(doc.tokens, ends, strict=False):
        is_inside = before <= token.start < token.end <= len(doc.text)
        if not is_inside or doc.text[before : token.start].strip():
            message = f"{place}: token {token.id} does not fit `text`; keep that as spaCy wrote it"
            raise ParsegradeError("bad-field", message)
    if doc.text[ends[-1] :].strip():
        raise ParsegradeError("bad-field", f"{place}: `text` goes on after the last token")


def _sentence(
    text: str, tokens: Sequence[_Token], words: Sequence[_Token], place: str, limits: Limits
) -> Sentence:
    own_text = text[words[0].start : words[-1].end]
    if not any(token.dep for token in tokens):
        message = f"{place}: the tokens have no `dep`; run a pipeline that has a parser"
        return unreadable(ParsegradeError("empty-parse", message), own_text)
    rows = []
    for number, (word, (head, dep)) in enumerate(zip(words, _arcs(tokens, words), strict=True), 1):
        misc = "SpaceAfter=No" if text[word.end : word.end + 1].strip() else None
        form = text[word.start : word.end]
        rows.append((number, form, word.lemma, word.pos, word.tag, word.morph, head, dep, "", misc))
    return Sentence((from_rows(rows, place, limits),), text=storable(own_text))


def _arcs(
    tokens: Sequence[_Token], words: Sequence[_Token]
) -> Iterator[tuple[int | None, str | None]]:
    """Each word's head and label. What depends on white space moves up to its head."""
    numbers = {word.id: number for number, word in enumerate(words, 1)}
    spaces = {token.id: token.head for token in tokens if token.id not in numbers}
    for number, word in enumerate(words, 1):
        head, passed = word.head, []
        while head is not None and head in spaces:
            passed.append(head)
            head = spaces.pop(head)
        if passed and head == passed[-1]:
            # White space was the root: its first dependent takes its place.
            numbers.update(dict.fromkeys(passed, number))
            yield 0, "ROOT"
        elif head == word.id and not passed:
            yield 0, word.dep
        elif head is not None and head in numbers:
            numbers.update(dict.fromkeys(passed, numbers[head]))
            yield numbers[head], word.dep
        else:
            yield None, word.dep
