"""Bytes to lines of text, whatever the compression, encoding and line ends."""

import codecs
import io
import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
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


def decode(stream: IO[bytes], limits: Limits, *, keep_ends: bool = False) -> Iterator[str]:
    """The text in pieces of any length, with `\\n` for every line end unless they are kept."""
    return _decode(read_chunks(stream, limits), keep_ends)


def join_lines(texts: Iterable[str]) -> Iterator[str]:
    """The lines of a text that comes in pieces."""
    return chain.from_iterable(_whole_lines(texts))


def split_lines(text: str) -> list[str]:
    """Unlike `str.splitlines`, leaves alone the separators that may stand inside a word."""
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _decode(chunks: Iterator[bytes], keep_ends: bool) -> Iterator[str]:
    head = next(chunks)
    encoding = next((e for e, start in _WIDE_ENCODINGS.items() if re.match(start, head)), "utf-8")
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    decoder = io.IncrementalNewlineDecoder(
        codecs.getincrementaldecoder(encoding)(errors), not keep_ends
    )
    line, warned = 1, False
    for chunk in chain([head], chunks, [None]):
        try:
            text = decoder.decode(chunk or b"", final=chunk is None)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].decode(encoding).count("\n")
            raise ParsegradeError(
                "bad-encoding",
                f"line {line}: the input starts as {encoding.upper()}, but here it is not "
                f"({error.reason}); save it as UTF-8",
            ) from error
        if not text.isascii() and (found := _ESCAPED_BYTE.search(text)):
            if not warned:
                first = line + text.count("\n", 0, found.start())
                logger.warning("line %d is not UTF-8; such bytes are read as Windows-1252", first)
            text, warned = _from_windows_1252(text), True
        line += text.count("\n")
        yield text.removeprefix("\ufeff") if chunk is head else text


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
