"""A string that holds one parse, in any format of text."""

from itertools import islice

from parsegrade.errors import ParsegradeError
from parsegrade.formats import lookalikes
from parsegrade.formats.candidates import from_brackets, from_conll, invalid, is_conll
from parsegrade.formats.characters import quote
from parsegrade.formats.decoding import split_lines
from parsegrade.formats.limits import Limits
from parsegrade.syntax.sentences import Candidate


def read_string(text: str, limits: Limits) -> Candidate:
    text = text.removeprefix("\ufeff")
    if text.lstrip().startswith("("):
        plain = from_brackets(text, limits)
    elif is_conll(text):
        plain = from_conll(text, limits)
    elif not text.strip():
        return invalid(text, "empty-parse", "line 1, column 1: the parse is empty")
    else:
        cause = lookalikes.describe(text.strip()) or "is a parse in no known format"
        plain = invalid(text, "unknown-format", f"line 1, column 1: {quote(text)} {cause}")
    if plain.error and not plain.error.code.startswith("too-many"):
        return _in_another_format(text, limits) or plain
    return plain


def _in_another_format(text: str, limits: Limits) -> Candidate | None:
    # The table of formats holds JSON's reader, which needs this module.
    from parsegrade.formats.detection import detect
    from parsegrade.formats.registry import FORMATS

    format, lines = detect(split_lines(text))
    is_plain = format in ("brackets", "conllu") and "```" not in text
    if format is None or format == "json" or is_plain:
        return None
    try:
        sentences = list(islice(FORMATS[format].read(lines, limits), 2))
    except ParsegradeError as error:
        return invalid(text, error.code, error.message)
    if len(sentences) > 1:
        return invalid(
            text, "bad-field", "line 1: a candidate holds one sentence, and this has more"
        )
    return sentences[0].candidates[-1] if sentences else None
