"""Bytes to lines of text, whatever the compression, encoding and line ends."""

import codecs
import io
import logging
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
from parsegrade.formats.charsets import WESTERN, guess_charset, named_charset
from parsegrade.formats.compression import read_chunks
from parsegrade.formats.limits import LOCAL, Limits

logger = logging.getLogger(__name__)

# By byte-order mark, or else by where the zero bytes of the first characters fall.
_WIDE_ENCODINGS = {
    "utf-32-le": rb"\xff\xfe\0\0|([^\0]\0\0\0){2}",
    "utf-32-be": rb"\0\0\xfe\xff|(\0\0\0[^\0]){2}",
    "utf-16-le": rb"\xff\xfe|([^\0]\0){3}",
    "utf-16-be": rb"\xfe\xff|(\0[^\0]){3}",
}
_SAMPLE = 1 << 16
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_FOREIGN_BYTES = re.compile("([\udca1-\udcff]{4,})")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def read_lines(path: str | Path) -> Iterator[str]:
    """The lines of a plain or compressed text file, without their ends."""
    with open_binary(path) as stream:
        try:
            yield from join_lines(map(storable, decode(stream, LOCAL)))
        except ParsegradeError as error:
            raise error_in(path, error) from error


def open_binary(path: str | Path) -> IO[bytes]:
    try:
        return Path(path).open("rb", buffering=0)
    except OSError as error:
        raise ParsegradeError("unreadable-file", f"{path}: {error.strerror}") from error


def error_in(place: str | Path, error: ParsegradeError) -> ParsegradeError:
    """The same error, with the place that holds it named first."""
    return ParsegradeError(error.code, f"{place}: {error.message}")


def decode(
    stream: IO[bytes],
    limits: Limits,
    *,
    keep_ends: bool = False,
    charset: str | None = None,
    on_guess: Callable[[str], None] = logger.warning,
) -> Iterator[str]:
    """The text in pieces of any length, with `\\n` for every line end unless they are kept.

    `on_guess` is told what was assumed, if the input is not UTF-8 and no `charset` is named.
    """
    charset = charset and named_charset(charset)
    texts = _decode(read_chunks(stream, limits), charset, on_guess)
    newlines = io.IncrementalNewlineDecoder(None, not keep_ends)
    first = next(texts, "").removeprefix("\ufeff")
    return (newlines.decode(text or "", text is None) for text in chain([first], texts, [None]))


def join_lines(texts: Iterable[str]) -> Iterator[str]:
    """The lines of a text that comes in pieces."""
    return chain.from_iterable(_whole_lines(texts))


def split_lines(text: str) -> list[str]:
    """Unlike `str.splitlines`, leaves alone the separators that may stand inside a word."""
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _decode(
    chunks: Iterator[bytes], charset: str | None, on_guess: Callable[[str], None]
) -> Iterator[str]:
    head = next(chunks)
    wide = next((name for name, start in _WIDE_ENCODINGS.items() if re.match(start, head)), None)
    encoding = wide or ("utf-8" if charset and head.startswith(codecs.BOM_UTF8) else charset)
    chunks = chain([head], chunks)
    return _strictly(chunks, encoding) if encoding else _guessing(chunks, on_guess)


def _strictly(chunks: Iterable[bytes], encoding: str) -> Iterator[str]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    for chunk in chain(chunks, [None]):
        try:
            text = decoder.decode(chunk or b"", final=chunk is None)
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].decode(encoding, "replace").count("\n")
            raise ParsegradeError(
                "bad-encoding",
                f"line {line}: the input was to be {encoding.upper()}, but here it is not; "
                "save it as UTF-8",
            ) from error
        line += text.count("\n")
        if text:
            yield text


def _guessing(chunks: Iterator[bytes], on_guess: Callable[[str], None]) -> Iterator[str]:
    """UTF-8, up to the first bytes that are not."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    line, has_utf8 = 1, False
    for chunk in chain(chunks, [None]):
        text = decoder.decode(chunk or b"", final=chunk is None)
        if not text.isascii():
            if found := _ESCAPED_BYTE.search(text):
                line += text.count("\n", 0, found.start())
                unread = text.encode(errors="surrogateescape") + decoder.getstate()[0]
                yield from _guessed(unread, chunks, has_utf8, f"line {line}", on_guess)
                return
            has_utf8 = True
        line += text.count("\n")
        if text:
            yield text


def _guessed(
    sample: bytes, chunks: Iterator[bytes], has_utf8: bool, place: str, tell: Callable[[str], None]
) -> Iterator[str]:
    while len(sample) < _SAMPLE and (chunk := next(chunks, None)) is not None:
        sample += chunk
    text = sample.decode(errors="surrogateescape")
    escaped = len(_ESCAPED_BYTE.findall(text))
    # Files that were joined are part UTF-8. In other encodings, few bytes pass for it by chance.
    is_mixed = has_utf8 or len(text) - len(text.encode("ascii", "ignore")) >= 2 * escaped
    charset = WESTERN if is_mixed else guess_charset(sample[: max(sample.rfind(b"\n"), 0) or None])
    what = "such bytes are" if is_mixed else "the input is"
    tell(f"{place} is not UTF-8, so {what} read as {charset}; name the charset if that is wrong")
    decoder = codecs.getincrementaldecoder("utf-8" if is_mixed else charset)("surrogateescape")
    for data in chain([sample], chunks, [None]):
        try:
            text = decoder.decode(data or b"", final=data is None)
        except UnicodeDecodeError:  # Only bytes from 128 up can be escaped.
            cause = f"the input is neither UTF-8 nor {charset}; name the charset"
            raise ParsegradeError("bad-encoding", f"{place}: {cause}") from None
        yield _from_windows_1252(text) if charset == WESTERN else text


def _from_windows_1252(text: str) -> str:
    """Western text has no long run of high bytes. One stays escaped, and spoils only its parse."""
    parts = _FOREIGN_BYTES.split(text)
    parts[::2] = [part.translate(_WINDOWS_1252) for part in parts[::2]]
    return "".join(parts)


def _whole_lines(texts: Iterable[str]) -> Iterator[list[str]]:
    unfinished: list[str] = []
    for text in texts:
        *lines, rest = text.split("\n")
        if lines:
            lines[0] = "".join([*unfinished, lines[0]]).lstrip("\ufeff")
            unfinished = []
            # Files that were concatenated have a byte-order mark each.
            yield [line.lstrip("\ufeff") for line in lines] if "\ufeff" in text else lines
        unfinished.append(rest)
    if last := "".join(unfinished).lstrip("\ufeff"):
        yield [last]
