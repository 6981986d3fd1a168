"""A sentence of CoreNLP's JSON output."""

from pydantic import Field

from parsegrade.errors import ParsegradeError
from parsegrade.formats.candidates import from_brackets
from parsegrade.formats.characters import storable
from parsegrade.formats.limits import Limits
from parsegrade.formats.penn import unescape
from parsegrade.formats.producers import (
    Shape,
    from_rows,
    located,
    spaced_text,
    unreadable,
    validate,
)
from parsegrade.syntax.sentences import Sentence


class _Token(Shape):
    index: int
    word: str
    pos: str | None = None
    lemma: str | None = None
    original: str | None = Field(None, alias="originalText")
    start: int | None = Field(None, alias="characterOffsetBegin")


class _Arc(Shape):
    dep: str
    governor: int
    dependent: int


class _Sentence(Shape):
    producer = "CoreNLP's output"
    doc_id: str | None = Field(None, alias="docId")
    tokens: list[_Token] = Field([], fail_fast=True)
    arcs: list[_Arc] = Field([], alias="basicDependencies", fail_fast=True)
    parse: str | None = None


def is_sentence(value: object) -> bool:
    if not isinstance(value, dict) or "candidates" in value:
        return False
    tokens = value.get("tokens")
    first = tokens[0] if isinstance(tokens, list) and tokens else {}
    is_own = isinstance(first, dict) and "text" not in first and "head" not in first
    has_tokens = "tokens" in value and is_own and ("index" in value or "parse" in value)
    return has_tokens or "basicDependencies" in value


def read_sentence(value: object, place: str, limits: Limits) -> Sentence:
    """With a candidate of each kind that it has: the constituency tree, then the dependencies."""
    try:
        sentence = validate(_Sentence, value, place)
    except ParsegradeError as error:
        return unreadable(error)
    candidates = []
    if sentence.parse is not None:
        candidates.append(located(from_brackets(sentence.parse, limits), f"{place}.parse"))
    if sentence.arcs:
        arcs = {
            arc.dependent: (arc.governor, "root" if arc.dep == "ROOT" else arc.dep)
            for arc in sentence.arcs
        }
        if len(arcs) < len(sentence.arcs):
            message = f"{place}: basicDependencies gives a word two heads"
            return unreadable(ParsegradeError("bad-head", message))
        rows = (
            (
                t.index,
                unescape(t.word),
                t.lemma,
                "",
                t.pos,
                "",
                *arcs.get(t.index, ("", "")),
                "",
                "",
            )
            for t in sentence.tokens
        )
        candidates.append(from_rows(rows, place, limits))
    if not candidates:
        message = f"{place}: there is no parse; run the `parse` or `depparse` annotator"
        return unreadable(ParsegradeError("empty-parse", message))
    text, start = spaced_text((t.original or unescape(t.word), t.start) for t in sentence.tokens)
    doc_id = sentence.doc_id and storable(sentence.doc_id)
    return Sentence(tuple(candidates), text=text, doc_id=doc_id, start_char=start)
