"""Writing an index from a stream of entries, in bounded memory."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

import numpy as np

from parsegrade.counts.backend import Keys
from parsegrade.counts.layout import (
    FINGERPRINT_BITS,
    LEVELS,
    MAGIC,
    CountBlock,
    Coverage,
    Header,
    Tallies,
    bucket_bits,
    index_file,
)
from parsegrade.errors import ParsegradeError

_CHUNK = 1 << 18
_BETWEEN_LEVELS = np.sqrt(LEVELS[:-1].astype(float) * LEVELS[1:])


def add_up(keys: Keys, counts: Tallies) -> CountBlock:
    """Sort entries, and sum those with the same key."""
    order = np.argsort(keys)
    return _sum_runs(keys[order], counts[order])


@contextmanager
def scratch_beside(path: str | Path) -> Iterator[Path]:
    """A temporary folder on the index's own disk, from which a file can replace it atomically."""
    target = index_file(path)
    try:
        _refuse_to_replace_other_files(target)
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=f".{target.name}.", dir=target.parent) as folder:
            yield Path(folder)
    except OSError as error:
        raise ParsegradeError(
            "index-unwritable", f"cannot write {target}: {error.strerror or error}"
        ) from error


def write_blocks(
    path: str | Path,
    blocks: Iterable[CountBlock],
    coverage: Coverage,
    *,
    compact: bool = False,
    durable: bool = True,
) -> None:
    """Write blocks whose keys rise throughout. An index already at `path` is replaced at the end.

    Scratch files need not be `durable`, which waits for the disk.
    """
    with scratch_beside(path) as scratch:
        draft = scratch / "index"
        with (
            (scratch / "keys").open("w+b") as keys,
            (scratch / "counts").open("w+b") as counts,
            draft.open("w+b") as file,
        ):
            # The layout depends on how many entries there are, so they are spooled first.
            entries = largest = 0
            for block in blocks:
                keys.write(block.keys.data)
                counts.write(block.counts.data)
                entries += len(block.keys)
                largest = max(largest, int(block.counts.max(initial=0)))
            bits = bucket_bits(entries)
            cut = 64 - bits - FINGERPRINT_BITS if compact else 0
            if compact:
                entries = sum(len(block.keys) for block in _read_back(keys, counts, cut))
            count_bytes = 1 if compact else np.min_scalar_type(largest).itemsize
            header = Header(coverage, compact, entries, bits, count_bytes, largest_bucket=0)
            _write_arrays(file, header, _read_back(keys, counts, cut))
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(index_file(path))


def _refuse_to_replace_other_files(target: Path) -> None:
    """A slip such as `--output *.txt` must not cost the user a corpus."""
    if not target.exists():
        return
    if target.is_file():
        with target.open("rb") as file:
            if MAGIC.startswith(file.read(len(MAGIC))):
                return
    raise ParsegradeError(
        "not-an-index", f"{target} exists and is not a count index; name another output"
    )


def _write_arrays(file: BinaryIO, header: Header, blocks: Iterable[CountBlock]) -> None:
    fingerprints, counts, starts = header.columns
    sizes = np.zeros(starts.size, starts.dtype)
    bucket_shift = FINGERPRINT_BITS if header.compact else 64 - header.bucket_bits
    written = 0
    for block in blocks:
        stored = np.searchsorted(_BETWEEN_LEVELS, block.counts) if header.compact else block.counts
        for column, values in ((fingerprints, block.keys), (counts, stored)):
            file.seek(column.offset + written * column.dtype.itemsize)
            file.write(values.astype(column.dtype, copy=False).data)
        written += len(block.keys)
        buckets = (block.keys >> np.uint64(bucket_shift)).astype(np.intp)
        sizes[buckets[0] + 1 : buckets[-1] + 2] += np.bincount(buckets - buckets[0]).astype(
            sizes.dtype
        )
    file.seek(starts.offset)
    file.write(np.cumsum(sizes, dtype=starts.dtype).data)
    header = replace(header, largest_bucket=int(sizes.max()))
    header = replace(header, checksum=header.digest(file))
    file.seek(0)
    file.write(header.encode())


def _read_back(keys: BinaryIO, counts: BinaryIO, cut: int) -> Iterator[CountBlock]:
    """The spooled entries less their keys' last `cut` bits. Any that then collide are summed."""
    position = 0
    while True:
        keys.seek(position * 8)
        counts.seek(position * 8)
        block = CountBlock(
            *(np.frombuffer(file.read(_CHUNK * 8), np.uint64) for file in (keys, counts))
        )
        if not (size := len(block.keys)):
            return
        if cut:
            short = block.keys >> np.uint64(cut)
            if size == _CHUNK:  # The last key may collide with the next chunk's first.
                size = int(np.searchsorted(short, short[-1])) or size
            block = _sum_runs(short[:size], block.counts[:size])
        position += size
        yield block


def _sum_runs(keys: Keys, counts: Tallies) -> CountBlock:
    if not len(keys):
        return CountBlock(keys, counts)
    last = np.flatnonzero(np.append(keys[1:] != keys[:-1], True))
    return CountBlock(keys[last], np.diff(np.cumsum(counts)[last], prepend=np.uint64(0)))
