"""What the readers of parsers' own notations share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from parsegrade.errors import ParsegradeError
from parsegrade.formats import conll
from parsegrade.formats.candidates import from_brackets, from_conll, invalid
from parsegrade.formats.characters import storable
from parsegrade.formats.decoding import error_in
from parsegrade.formats.limits import Limits
from parsegrade.syntax.sentences import Candidate, Sentence


class Shape(BaseModel):
    """The part of a producer's JSON, or of its objects, that is read."""

    model_config = ConfigDict(defer_build=True, from_attributes=True, coerce_numbers_to_str=True)
    producer: ClassVar[str] = "a parser's JSON"


_Shape = TypeVar("_Shape", bound=Shape)


def validate(shape: type[_Shape], value: object, place: str) -> _Shape:
    try:
        return shape.model_validate(value)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in first["loc"])
        field = path.removeprefix(".") or "the value"
        cause = " is missing" if first["type"] == "missing" else f": {first['msg']}"
        message = f"{place}: read as {shape.producer}, but {field}{cause}"
        raise ParsegradeError("bad-field", message) from None


def from_rows(rows: Iterable[Sequence[str | int | None]], place: str, limits: Limits) -> Candidate:
    """By way of CoNLL-U, which checks the tree and becomes the candidate's text."""
    return _placed(from_conll(conll.write_rows(rows), limits), place)


def from_own_brackets(text: str, place: str, limits: Limits) -> Candidate:
    """From brackets that were made of some other notation."""
    return _placed(from_brackets(text, limits), place)


def _placed(candidate: Candidate, place: str) -> Candidate:
    if error := candidate.error:
        # The line is one of our own text, and would mislead.
        return invalid(candidate.parse, error.code, f"{place}: {error.message.partition(': ')[2]}")
    return candidate


def spaced_text(tokens: Iterable[tuple[str | None, int | None]]) -> tuple[str | None, int | None]:
    """A sentence's text and its start, from its tokens and theirs. A token with no start, or one
    inside the last, is part of a contraction."""
    parts: list[str] = []
    first = end = None
    for form, start in tokens:
        if form and start is not None and (end is None or start >= end):
            if end is None:
                first = end = start
            if not 0 <= start <= min(end + 1000, 2**31):
                return None, None
            parts += " " * (start - end), form
            end = start + len(form)
    return storable("".join(parts)) or None, first


def located(candidate: Candidate, place: str) -> Candidate:
    if candidate.error is None:
        return candidate
    return replace(candidate, error=error_in(place, candidate.error))


def unreadable(error: ParsegradeError, text: str | None = None) -> Sentence:
    """Keeps the place of a sentence of which nothing could be read."""
    return Sentence((invalid("", error.code, error.message),), text=text and storable(text))
