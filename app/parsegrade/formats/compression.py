"""A stream's bytes in small chunks, decompressed if need be, and within the limits."""

import bz2
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import IO, Any

from parsegrade.errors import ParsegradeError
from parsegrade.formats.limits import Limits

_CHUNK = 1 << 16
_DECOMPRESSORS: dict[str, tuple[bytes, Callable[[], Any]]] = {
    "gzip": (rb"\x1f\x8b", partial(zlib.decompressobj, wbits=31)),
    "xz": (rb"\xfd7zXZ\x00", partial(lzma.LZMADecompressor, memlimit=1 << 28)),
    "bzip2": (rb"BZh[1-9]1AY", bz2.BZ2Decompressor),
}
_ARCHIVES = {"zip": rb"PK\x03\x04", "Zstandard": rb"\x28\xb5\x2f\xfd", "tar": rb".{257}ustar[\0 ]"}


def read_chunks(stream: IO[bytes], limits: Limits) -> Iterator[bytes]:
    """The first chunk is long enough to tell the encoding from, unless it is the only one."""
    # `read1` hands over what a pipe has, where `read` would wait for a full chunk.
    read = partial(getattr(stream, "read1", stream.read), _CHUNK)
    head, chunks = _peek(_bounded(iter(read, b""), limits, "is"))
    for name, (magic, decompressor) in _DECOMPRESSORS.items():
        if re.match(magic, head):
            inflated = _decompress(chunks, name, decompressor, limits)
            head, chunks = _peek(_bounded(inflated, limits, "decompresses to"))
            break
    for name, magic in _ARCHIVES.items():
        if re.match(magic, head, re.DOTALL) and b"\0" in head:
            raise ParsegradeError(
                "unknown-format",
                f"the input is a {name} archive; unpack it, or compress one file with gzip or xz",
            )
    # Bounded input is unpacked at once, so that a bomb is refused before any work is spent on it.
    return chunks if limits.max_bytes is None else iter(list(chunks))


def decompress(data: bytes, max_bytes: int) -> bytes:
    """Plain data comes back as it is."""
    return b"".join(read_chunks(io.BytesIO(data), Limits(max_bytes)))


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= 8:
            break
    return head, chain([head], chunks)


def _bounded(chunks: Iterable[bytes], limits: Limits, verb: str) -> Iterator[bytes]:
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if limits.max_bytes is not None and size > limits.max_bytes:
            raise ParsegradeError(
                "body-too-large",
                f"the input {verb} more than {limits.max_bytes:,} bytes; send it in parts",
            )
        yield chunk


def _decompress(
    chunks: Iterable[bytes], name: str, new_decompressor: Callable[[], Any], limits: Limits
) -> Iterator[bytes]:
    """Handles files that were concatenated, and never holds more than a chunk of output."""
    decompressor, members = new_decompressor(), 1
    for data in chunks:
        full = False
        while data or full:
            if decompressor.eof:
                if not (data := data.lstrip(b"\0")):
                    break
                decompressor, members = new_decompressor(), members + 1
                if limits.max_bytes is not None and members > 100 + limits.max_bytes // 4096:
                    raise ParsegradeError(
                        "too-many-members",
                        f"the input joins {members:,} or more {name} files; compress it as one",
                    )
            try:
                output = decompressor.decompress(data, _CHUNK)
            except (zlib.error, lzma.LZMAError, OSError) as error:
                raise _damaged(name, f"is damaged ({error})") from error
            yield output
            full = len(output) == _CHUNK
            unread = "unused_data" if decompressor.eof else "unconsumed_tail"
            data = getattr(decompressor, unread, b"")
    if not decompressor.eof:
        raise _damaged(name, "is cut short")


def _damaged(name: str, fault: str) -> ParsegradeError:
    return ParsegradeError("bad-compression", f"the {name} data {fault}; copy or compress it again")
