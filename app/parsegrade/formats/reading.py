"""Any input to sentences.

A fault of the whole input raises `ParsegradeError`, possibly after some sentences have come. A
fault of one parse is a candidate with an `error`, and the rest are read.
"""

import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import IO, Any

from parsegrade.errors import ParsegradeError
from parsegrade.formats import lookalikes
from parsegrade.formats.candidates import LAST_TITLE_LINE, sent_source, with_legible_words
from parsegrade.formats.characters import quote
from parsegrade.formats.counting import require_few_parses, require_few_sentences, require_short
from parsegrade.formats.decoding import decode, error_in, join_lines, open_binary
from parsegrade.formats.detection import detect
from parsegrade.formats.json_values import read_parse, with_origin
from parsegrade.formats.limits import LOCAL, SERVICE, Limits
from parsegrade.formats.registry import FORMATS
from parsegrade.syntax.sentences import Candidate, Sentence


def read_bytes(
    data: bytes,
    *,
    format: str | None = None,
    source: str | None = None,
    charset: str | None = None,
    limits: Limits = SERVICE,
) -> Iterator[Sentence]:
    """A request's body. `format` overrides detection; `source` is for candidates that name none."""
    stream = io.BytesIO(data)
    return read_stream(stream, format=format, source=source, charset=charset, limits=limits)


def read_path(
    path: str | Path,
    *,
    format: str | None = None,
    source: str | None = None,
    charset: str | None = None,
    limits: Limits = LOCAL,
) -> Iterator[Sentence]:
    with open_binary(path) as stream:
        try:
            yield from read_stream(
                stream, format=format, source=source, charset=charset, limits=limits
            )
        except ParsegradeError as error:
            raise error_in(path, error) from error


def read_stream(
    stream: IO[bytes],
    *,
    format: str | None = None,
    source: str | None = None,
    charset: str | None = None,
    limits: Limits = LOCAL,
) -> Iterator[Sentence]:
    if format is not None and format not in FORMATS:
        message = f"format must be one of {', '.join(FORMATS)}, got {quote(format)}"
        raise ParsegradeError("unknown-format", message)
    guesses: list[str] = []
    texts: Iterable[str] = decode(
        stream, limits, keep_ends=format == "document", charset=charset, on_guess=guesses.append
    )
    if limits.max_bytes is not None:
        texts = list(texts)
    lines = texts if format == "document" else join_lines(texts)
    if format not in ("text", "document"):
        format, lines = detect(lines, format)
    if format is None:
        raise _no_format(lines)
    if isinstance(texts, list):
        require_short(texts, format, FORMATS[format].mark, limits)
    count = parses = 0
    for count, sentence in enumerate(read_as(format, lines, limits), 1):
        parses += len(sentence.candidates)
        require_few_sentences(count, limits)
        require_few_parses(parses, limits)
        if guesses and not _is_ascii(sentence):
            guess = ParsegradeError("encoding-guessed", guesses[0])
            sentence = replace(sentence, warnings=(*sentence.warnings, guess))
        yield sentence if source is None else _with_source(sentence, sent_source(source))
    if not count:
        raise ParsegradeError("empty-input", f"the input, read as {format}, holds no sentences")


def read_as(format: str, lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    return map(with_legible_words, FORMATS[format].read(lines, limits))


def read_candidate(
    parse: str | dict[str, Any] | list[Any],
    *,
    source: str | None = None,
    score: float | None = None,
    limits: Limits = LOCAL,
) -> Candidate:
    """One parse: brackets, CoNLL or a parser's own JSON. Raises nothing."""
    return with_origin(read_parse(parse, limits), source, score)


def _with_source(sentence: Sentence, source: str) -> Sentence:
    candidates = tuple(c if c.source else replace(c, source=source) for c in sentence.candidates)
    return replace(sentence, candidates=candidates)


def _is_ascii(sentence: Sentence) -> bool:
    texts = (sentence.id, sentence.text, sentence.doc_id, str(sentence.meta))
    return all(map(str.isascii, (*filter(None, texts), *(c.parse for c in sentence.candidates))))


def _no_format(lines: Iterable[str]) -> ParsegradeError:
    filled = [each for each in islice(enumerate(lines, 1), 50 * LAST_TITLE_LINE) if each[1].strip()]
    if not filled:
        return ParsegradeError("empty-input", "the input is empty")
    for number, line in filled[:10]:
        if kind := lookalikes.describe(line):
            return ParsegradeError("unknown-format", f"line {number}: {quote(line)} {kind}")
    number, line = filled[0]
    return ParsegradeError(
        "unknown-format",
        f"line {number}: {quote(line)} starts no parse in a known format; if these are "
        "sentences that have no parse yet, set the format to `text` or `document`",
    )
