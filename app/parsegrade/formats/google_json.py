"""The syntax analysis of Google Cloud Natural Language, from its REST service or its client."""

from collections.abc import Iterator

from pydantic import AliasChoices, AliasPath, Field
from pydantic.alias_generators import to_snake

from parsegrade.formats.limits import Limits
from parsegrade.formats.producers import Shape, validate
from parsegrade.formats.word_lists import NamedWord, read_words
from parsegrade.syntax.sentences import Sentence

# Its scheme is Stanford's, but for these.
_LABELS = {"p": "punct", "ps": "possessive", "title": "nn", "gmod": "poss", "nomcsubj": "csubj"}
_TAGS = {"CONJ": "CCONJ", "PRT": "PART", "AFFIX": "X", "UNKNOWN": ""}


def _at(*path: str) -> AliasChoices:
    return AliasChoices(AliasPath(*path), AliasPath(*map(to_snake, path)))


class _Token(Shape):
    form: str = Field(validation_alias=_at("text", "content"))
    # Protocol buffers leave out a number that is 0.
    start: int = Field(0, validation_alias=_at("text", "beginOffset"))
    head: int = Field(0, validation_alias=_at("dependencyEdge", "headTokenIndex"))
    label: str = Field(validation_alias=_at("dependencyEdge", "label"))
    tag: str = Field("", validation_alias=_at("partOfSpeech", "tag"))
    proper: str = Field("", validation_alias=_at("partOfSpeech", "proper"))
    lemma: str = ""


class _Analysis(Shape):
    producer = "Google's syntax analysis"
    tokens: list[_Token] = Field(fail_fast=True)


def is_document(value: dict[str, object]) -> bool:
    tokens = value.get("tokens")
    first = tokens[0] if isinstance(tokens, list) and tokens else None
    return isinstance(first, dict) and ("dependencyEdge" in first or "dependency_edge" in first)


def read_sentences(value: object, place: str, limits: Limits) -> Iterator[Sentence]:
    tokens = validate(_Analysis, value, place).tokens
    # Offsets may count bytes, or be -1, so only those of ASCII text are characters for sure.
    has_offsets = all(token.form.isascii() and token.start >= 0 for token in tokens)
    words = (_word(token, n, has_offsets) for n, token in enumerate(tokens))
    return read_words(words, place, limits, is_document=True)


def _word(token: _Token, position: int, has_offset: bool) -> NamedWord:
    label, tag = token.label.lower(), _TAGS.get(token.tag, token.tag)
    if tag == "NOUN" and token.proper == "PROPER":
        tag = "PROPN"
    elif tag == "VERB" and label in ("aux", "auxpass"):
        tag = "AUX"
    start = token.start if has_offset else None
    label = _LABELS.get(label, label)
    return NamedWord(
        token.form, str(token.head), label, str(position), token.lemma, tag, start=start
    )
