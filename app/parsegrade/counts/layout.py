"""The index file: a line of JSON, then three arrays.

Entries are sorted by key. A key's top bits name its **bucket**, and `starts` says where each
bucket begins. An exact index stores whole keys and counts. A compact one stores the 16 bits that
follow the bucket's, and each count in a byte.
"""

import json
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Keys
from parsegrade.errors import ParsegradeError

FORMAT = 1
HEADER_BYTES = 2048
FINGERPRINT_BITS = 16
PATTERN_BITS = 5
PATTERN_MASK = np.uint64((1 << PATTERN_BITS) - 1)
"""An exact index keeps each entry's pattern in the lowest bits of its key, for pruning."""

LEVELS = np.concatenate([np.arange(48), np.rint(48 * 1.11 ** np.arange(208))]).astype(np.float32)
"""What each byte of a compact index stands for."""

MAGIC = b"parsegrade counts "

Tallies: TypeAlias = NDArray[np.uint64]


class CountBlock(NamedTuple):
    """Entries with distinct keys, in order."""

    keys: Keys
    counts: Tallies


@dataclass(frozen=True)
class Coverage:
    """What was counted, and what was left out."""

    total: int
    floors: dict[str, int] = field(default_factory=dict)
    """For each pruned pattern, the lowest count that was kept."""
    selective: bool = False
    """Whether only the phrases that some parses needed were kept."""


class Column(NamedTuple):
    offset: int
    dtype: np.dtype[Any]
    size: int

    @property
    def end(self) -> int:
        return self.offset + self.size * self.dtype.itemsize


@dataclass(frozen=True)
class Header:
    coverage: Coverage
    compact: bool
    entries: int
    bucket_bits: int
    count_bytes: int
    largest_bucket: int
    checksum: str = ""

    @property
    def key_bits(self) -> int:
        """How many of a key's top bits tell entries apart."""
        return self.bucket_bits + FINGERPRINT_BITS if self.compact else 64 - PATTERN_BITS

    @property
    def columns(self) -> tuple[Column, Column, Column]:
        """The fingerprints, the counts and the buckets' starts."""
        columns, offset = [], HEADER_BYTES
        for width, size in (
            (FINGERPRINT_BITS // 8 if self.compact else 8, self.entries),
            (self.count_bytes, self.entries),
            (4 if self.entries < 1 << 32 else 8, (1 << self.bucket_bits) + 1),
        ):
            columns.append(Column(offset, np.dtype(f"<u{width}"), size))
            offset = -(-columns[-1].end // 8) * 8
        return columns[0], columns[1], columns[2]

    def encode(self) -> bytes:
        line = MAGIC + json.dumps({"format": FORMAT} | asdict(self)).encode()
        return line.ljust(HEADER_BYTES - 1) + b"\n"

    @classmethod
    def read(cls, file: BinaryIO, path: Path) -> Self:
        line = file.read(HEADER_BYTES)
        if not line.startswith(MAGIC):
            raise ParsegradeError(
                "not-an-index",
                f"{path} is not a count index; `parsegrade counts build` makes one",
            )
        try:
            fields = json.loads(line.removeprefix(MAGIC))
            if (found := fields.pop("format")) != FORMAT:
                raise ParsegradeError(
                    "index-too-new",
                    f"{path} has format {found}, but this release reads {FORMAT}; upgrade it",
                )
            header = cls(**fields | {"coverage": Coverage(**fields["coverage"])})
            expected = header.columns[-1].end
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise damaged(path, "its header is unreadable") from error
        if (size := file.seek(0, 2)) != expected:
            raise damaged(path, f"it has {size:,} bytes, not {expected:,}")
        return header

    def digest(self, file: BinaryIO) -> str:
        """The checksum that this header should have, given the file's arrays."""
        digest = sha256(replace(self, checksum="").encode())
        file.seek(HEADER_BYTES)
        while chunk := file.read(1 << 20):
            digest.update(chunk)
        return digest.hexdigest()[:24]


def index_file(path: str | Path) -> Path:
    """An index is one file. A folder stands for the `index.counts` in it."""
    path = Path(path)
    return path / "index.counts" if path.is_dir() else path


def bucket_bits(entries: int) -> int:
    """Enough for 16 to 32 entries a bucket."""
    return max(1, (entries // 32).bit_length())


def damaged(path: Path, reason: str) -> ParsegradeError:
    return ParsegradeError(
        "index-damaged", f"the count index {path} is damaged: {reason}; copy or build it again"
    )
