"""Reading's share of grading time, and a gigabyte through the readers in level memory."""

import gc
import io
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import psutil

from benchmarks.tables import data_folder, print_table
from parsegrade.formats.decoding import read_lines
from parsegrade.formats.reading import read_stream
from parsegrade.grading.assessor import Assessor
from parsegrade.syntax.sentences import Sentence

FILES = {
    "CoNLL-U": ("parsed/fit/stanza-1.0.ewt-dev.pred.conllu.xz", 2000),
    "brackets": ("treebanks/masc-dev.mrg.xz", 1500),
    "JSON Lines, 20 best": ("parsed/fit/bllip.masc-dev.jsonl.xz", 300),
}
"""Each with the number of its sentences to grade."""

STREAMED_BYTES = 10**9


class Repeated(io.RawIOBase):
    """A text over and over, so that no large file need be written."""

    def __init__(self, data: bytes, size: int) -> None:
        self.data = io.BytesIO(data)
        self.size = size
        self.given = 0

    def read(self, size: int = -1) -> bytes:
        chunk = self.data.read(size)
        if not chunk and self.given < self.size:
            self.data.seek(0)
            chunk = self.data.read(size)
        self.given += len(chunk)
        return chunk


def plain_bytes(path: Path) -> bytes:
    return "".join(f"{line}\n" for line in read_lines(path)).encode() + b"\n"


def count_words(sentences: list[Sentence]) -> int:
    return sum(len(c.tree) for sentence in sentences for c in sentence.candidates if c.tree)


def shares(data: Path) -> Iterator[tuple[str, ...]]:
    assessor = Assessor()
    gc.freeze()  # As the command does.
    for name, (path, count) in FILES.items():
        stream = io.BytesIO(plain_bytes(data / path))
        start = time.process_time()
        sentences = list(islice(read_stream(stream), count))
        reading = time.process_time() - start
        assessor.assess(sentences[:5])  # Loads what this kind of tree needs.
        start = time.process_time()
        assessor.assess(sentences)
        grading = time.process_time() - start
        words = count_words(sentences)
        times = (f"{1e6 * seconds / words:.1f}" for seconds in (reading, grading))
        yield name, f"{words:,}", *times, f"{reading / grading:.1%}"


def memory(data: Path) -> Iterator[tuple[str, ...]]:
    process = psutil.Process()
    for name, (path, _) in FILES.items():
        source = Repeated(plain_bytes(data / path), STREAMED_BYTES)
        peaks, count = [0] * 4, 0
        for count, _ in enumerate(read_stream(source), 1):
            if count % 100 == 0:
                quarter = min(4 * source.given // STREAMED_BYTES, 3)
                peaks[quarter] = max(peaks[quarter], process.memory_info().rss)
        megabytes = (f"{peak / 1e6:.0f}" for peak in peaks)
        yield name, f"{source.given / 1e6:,.0f}", f"{count:,}", *megabytes


def main() -> None:
    data = data_folder()
    print_table(
        ["Format", "Words", "Reading, µs a word", "Grading, µs a word", "Share"], shares(data)
    )
    quarters = [f"Peak MB, quarter {number}" for number in range(1, 5)]
    print_table(["Format", "MB read", "Sentences", *quarters], memory(data))


if __name__ == "__main__":
    main()
