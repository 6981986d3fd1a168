"""A parse's text to a candidate, which holds either its tree or its fault."""

import logging
import re
from dataclasses import replace

from parsegrade.errors import ParsegradeError
from parsegrade.formats import brackets, conll
from parsegrade.formats.characters import quote, storable
from parsegrade.formats.limits import Limits
from parsegrade.syntax.sentences import OWN_SOURCE, Candidate, Sentence

logger = logging.getLogger(__name__)

LAST_TITLE_LINE = 200

_CONLL_START = re.compile(r"\s*(#|[0-9]+([-.][0-9]+)?[\t ])")
_CONLL_FORM = re.compile(r"^[0-9]+[\t ]+(\S+)", re.MULTILINE)
_LEAF = re.compile(r"\((?!-NONE-)[^\s()]++ ([^\s()]++)\)")


def from_brackets(
    text: str, limits: Limits, line: int = 1, column: int = 1, score: float | None = None
) -> Candidate:
    try:
        tree = brackets.read_tree(text, limits, line=line, column=column)
    except ParsegradeError as error:
        return invalid(text, error.code, error.message)
    return Candidate(text, tree, score=score)


def from_conll(text: str, limits: Limits, line: int = 1) -> Candidate:
    try:
        return Candidate(text, conll.read_tree(text, limits, line=line))
    except ParsegradeError as error:
        return invalid(text, error.code, error.message)


def is_conll(text: str) -> bool:
    return bool(_CONLL_START.match(text))


def invalid(text: str, code: str, message: str) -> Candidate:
    return Candidate(storable(text), error=ParsegradeError(code, storable(message)))


def sent_source(source: str) -> str:
    """The name of a user's parser, which must not pass for ours."""
    return f"sent:{source}" if source.strip().lower() == OWN_SOURCE else storable(source)


def with_legible_words(sentence: Sentence) -> Sentence:
    """A sentence with no text and no sound parse still needs words to be known by."""
    if sentence.text or not sentence.candidates or any(c.tree for c in sentence.candidates):
        return sentence
    parse = sentence.candidates[0].parse[:50_000]
    words = (_CONLL_FORM if is_conll(parse) else _LEAF).findall(parse)
    return replace(sentence, text=" ".join(words) or None)


def pass_over(text: str, line: int) -> None:
    """Say that a title or a log line, above the first parse, is not being graded."""
    if line > LAST_TITLE_LINE:
        message = f"line {line}: {quote(text)} is no parse, nor is any line above; check the format"
        raise ParsegradeError("unknown-format", message)
    logger.warning("line %d is no part of a parse, and is passed over: %s", line, quote(text))
