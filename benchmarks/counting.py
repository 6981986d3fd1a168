"""The time and memory that `parsegrade counts build` takes, on a tenth of the text and on all."""

import lzma
import sys
import time
from collections import Counter
from contextlib import suppress
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil

from benchmarks.tables import children_cpu_seconds, data_folder, publish, table
from parsegrade.counts.index import MappedIndex
from parsegrade.formats.decoding import read_lines
from parsegrade.syntax.words import fold, split_words


class Run(NamedTuple):
    words: int
    phrases: int
    cpu_seconds: float
    peak_bytes: int


def build(files: list[Path], output: Path) -> Run:
    """Memory is that of all the command's processes together, sampled ten times a second."""
    cpu_before, peak = children_cpu_seconds(), 0
    command = [sys.executable, "-m", "parsegrade", "counts", "build", *files, "--output", output]
    process = psutil.Popen(command)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.1)
    cpu_seconds = children_cpu_seconds() - cpu_before
    index = MappedIndex(output)
    return Run(index.total, len(index), cpu_seconds, peak)


def counter_speed(file: Path) -> float:
    """Words a CPU-second of the plain way, which counts fewer shapes, all in memory."""
    started, total = time.process_time(), 0
    counts: Counter[tuple[str | int, ...]] = Counter()
    for line in islice(read_lines(file), 20_000):
        words = [fold(word) for word in split_words(line)]
        total += len(words)
        counts.update(zip(words, strict=False))
        counts.update(zip(words, words[1:], words[2:], strict=False))
        for gap in range(4):
            counts.update(zip(words, [gap] * len(words), words[gap + 1 :], strict=False))
    return total / (time.process_time() - started)


def main() -> None:
    files = sorted((data_folder() / "text").glob("*.txt.xz"))
    with TemporaryDirectory() as scratch:
        tenth = Path(scratch, "tenth.txt.xz")
        with lzma.open(tenth, "wt", encoding="utf-8", preset=1) as sample:
            for file in files:
                sample.writelines(f"{line}\n" for line in islice(read_lines(file), 0, None, 10))
        peer = counter_speed(tenth)
        small, whole = (build(text, Path(scratch, "index")) for text in ([tenth], files))
    header = "Tokens", "Phrases", "CPU seconds", "Peak GB", "Speed over `Counter`'s"
    rows = (
        (
            f"{run.words:,}",
            f"{run.phrases:,}",
            f"{run.cpu_seconds:.0f}",
            f"{run.peak_bytes / 1e9:.1f}",
            f"{run.words / run.cpu_seconds / peer:.1f}",
        )
        for run in (small, whole)
    )
    publish("speed", "counting", table(header, rows))


if __name__ == "__main__":
    main()
