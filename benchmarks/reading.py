"""Reading's share of grading time, and 100 MB through the readers in level memory."""

import gc
import io
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import psutil

from benchmarks.tables import data_folder, publish, table
from parsegrade.errors import ParsegradeError
from parsegrade.formats.decoding import read_lines
from parsegrade.formats.reading import read_bytes, read_stream
from parsegrade.grading.assessor import Assessor
from parsegrade.syntax.sentences import Sentence

FILES = {
    "CoNLL-U": ("parsed/fit/stanza-1.0.ewt-dev.pred.conllu.xz", 2000),
    "brackets": ("treebanks/masc-dev.mrg.xz", 1500),
    "JSON Lines, 20 best": ("parsed/fit/bllip.masc-dev.jsonl.xz", 300),
}
"""Each with the number of its sentences to grade."""

STREAMED_BYTES = 10**8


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
        yield name, f"{1e6 * reading / words:.1f}", f"{reading / grading:.1%}"


def memory(data: Path) -> Iterator[str]:
    process = psutil.Process()
    for path, _ in FILES.values():
        source = Repeated(plain_bytes(data / path), STREAMED_BYTES)
        peaks = [0, 0]
        for count, _ in enumerate(read_stream(source), 1):
            if count % 100 == 0:
                half = min(2 * source.given // STREAMED_BYTES, 1)
                peaks[half] = max(peaks[half], process.memory_info().rss)
        yield f"{(peaks[1] - peaks[0]) / 1e6:+.0f}"


def refusals() -> str:
    seconds = []
    for body in (b"(S (NN a)) " * 50_001, b"()" * 2**24):
        start = time.process_time()
        try:
            list(read_bytes(body))
        except ParsegradeError:
            seconds.append(time.process_time() - start)
    return (
        f"The service's limits refuse 50,001 trees on one line in {seconds[0]:.2f} CPU seconds, "
        f"and 32 MiB of `()` in {seconds[1]:.2f}."
    )


def main() -> None:
    data = data_folder()
    rows = [[*share, growth] for share, growth in zip(shares(data), memory(data), strict=True)]
    header = ["Format", "Reading, µs a word", "Share of grading", "Growth in memory, MB"]
    publish("speed", "reading", table(header, rows), refusals())


if __name__ == "__main__":
    main()
