"""Counts from a memory-mapped file, which all of a machine's processes share."""

import mmap
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from parsegrade.counts.backend import Counts, Keys
from parsegrade.counts.layout import (
    FINGERPRINT_BITS,
    LEVELS,
    PATTERN_MASK,
    CountBlock,
    Coverage,
    Header,
    damaged,
    index_file,
)
from parsegrade.counts.writing import add_up, write_blocks
from parsegrade.errors import ParsegradeError

_VERIFIED_ON_OPENING = 64 << 20
"""Reading every byte of a larger file would delay start-up."""
_STRIDE = 1 << 13
"""Keys searched at once: few enough that their buckets stay in the processor's cache."""


class MappedIndex:
    """A `CountBackend` over an index file, or over a folder that holds `index.counts`."""

    def __init__(self, path: str | Path) -> None:
        self.path = index_file(path)
        try:
            with self.path.open("rb") as file:
                self.header = Header.read(file, self.path)
                self._map = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except OSError as error:
            raise ParsegradeError(
                "index-unreadable", f"cannot read the count index {self.path}: {error.strerror}"
            ) from error
        self._fingerprints, self._counts, self._starts = (
            np.frombuffer(self._map, column.dtype, column.size, column.offset)
            for column in self.header.columns
        )
        if len(self._map) <= _VERIFIED_ON_OPENING:
            self.verify()

    @property
    def version(self) -> str:
        return self.header.checksum

    @property
    def total(self) -> int:
        return self.header.coverage.total

    @property
    def coverage(self) -> Coverage:
        return self.header.coverage

    def __len__(self) -> int:
        return self.header.entries

    def lookup(self, keys: Keys) -> Counts:
        flat = keys.ravel()
        counts = np.zeros(len(flat), np.float32)
        if len(self):
            for start in range(0, len(flat), _STRIDE):
                counts[start : start + _STRIDE] = self._search(flat[start : start + _STRIDE])
        return counts.reshape(keys.shape)

    def verify(self) -> None:
        with self.path.open("rb") as file:
            if self.header.digest(file) != self.header.checksum:
                raise damaged(self.path, "its checksum does not match")

    def parts(self, bits: int) -> Iterator[CountBlock]:
        """Every entry, in `2 ** bits` equal ranges of keys. Bits that are not stored are 0."""
        spare = self.header.bucket_bits - bits
        for part in range(1 << bits):
            if spare >= 0:
                yield self._buckets(part << spare, (part + 1) << spare)
            else:
                block = self._buckets(part >> -spare, (part >> -spare) + 1)
                inside = block.keys >> np.uint64(64 - bits) == part
                yield CountBlock(block.keys[inside], block.counts[inside])

    def _search(self, keys: Keys) -> Counts:
        """A binary search of each key's bucket, all in step."""
        header = self.header
        buckets = (keys >> np.uint64(64 - header.bucket_bits)).view(np.int64)
        at = self._starts.take(buckets).astype(np.intp)
        last = self._starts.take(buckets + 1).astype(np.intp) - 1
        if header.compact:
            wanted = (keys >> np.uint64(64 - header.key_bits)).astype(np.uint16)
        else:
            wanted = keys & ~PATTERN_MASK
        for power in reversed(range(header.largest_bucket.bit_length())):
            probed = self._fingerprints.take(np.minimum(at + ((1 << power) - 1), last))
            at += (probed < wanted) * (1 << power)
        found = self._fingerprints.take(at, mode="clip")
        hit = (at <= last) & ((found if header.compact else found & ~PATTERN_MASK) == wanted)
        counts = self._counts.take(at, mode="clip") * hit
        return np.asarray(LEVELS.take(counts) if header.compact else counts, np.float32)

    def _buckets(self, first: int, end: int) -> CountBlock:
        starts = self._starts[first : end + 1].astype(np.intp)
        keys = self._fingerprints[starts[0] : starts[-1]].astype(np.uint64)
        counts = self._counts[starts[0] : starts[-1]]
        if self.header.compact:
            buckets = np.repeat(np.arange(first, end, dtype=np.uint64), np.diff(starts))
            keys |= buckets << np.uint64(FINGERPRINT_BITS)
            keys <<= np.uint64(64 - self.header.key_bits)
            counts = LEVELS[counts]
        block = CountBlock(keys, counts.astype(np.uint64))
        if hasattr(mmap, "MADV_DONTNEED"):  # A sweep would otherwise leave the whole file resident.
            self._map.madvise(mmap.MADV_DONTNEED)
        return block


def write_index(
    path: str | Path, keys: Keys, counts: ArrayLike, total: int, *, compact: bool = False
) -> None:
    """Index whole-number `counts` under keys from `phrase_keys`; those of equal keys are summed.

    A `compact` index takes about 3.2 bytes an entry. It rounds counts over 48 by up to 6%, and
    takes at most 1 absent key in 2,000 for another.
    """
    block = add_up(keys.ravel() & ~PATTERN_MASK, np.asarray(counts).ravel().astype(np.uint64))
    write_blocks(path, [block], Coverage(int(total)), compact=compact)
