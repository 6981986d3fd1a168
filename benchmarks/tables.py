"""What every benchmark shares: its argument, tables, intervals and place in the docs."""

import argparse
import os
import platform
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from itertools import dropwhile
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).parents[1]
PAGES = {
    "accuracy": ROOT / "docs" / "accuracy.md",
    "speed": ROOT / "docs" / "speed.md",
    "readme": ROOT / "README.md",
}
END = "<!-- end -->"

Measure = Callable[[NDArray[np.intp]], float]
"""Takes the indexes of the sentences to count, with repeats."""


def data_folder() -> Path:
    folder: Path = _parser().parse_args().data
    return folder


def data_and_model() -> tuple[Path, str]:
    parser = _parser()
    parser.add_argument("--model", default="en", help="a model's name or a bundle's folder")
    given = parser.parse_args()
    return given.data, given.model


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser()
    parser.add_argument("data", type=Path, help="the folder with treebanks/, parsed/ and text/")
    return parser


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    first, *rest = (f"| {' | '.join(map(str, cells))} |" for cells in (header, *rows))
    return "\n".join((first, "|---" * len(header) + "|", *rest))


def publish(page: Literal["accuracy", "speed", "readme"], name: str, *blocks: str) -> None:
    """Print the blocks, and write them between two markers in one of the `PAGES`.

        <!-- figures: detection -->
        <!-- end -->

    `name` is the benchmark's module, as in `detection`, or `detection.text` for one of several
    sections. A run with options writes only to a marker that repeats them, such as
    `<!-- figures: detection --model en-large -->`, so a trial on a sample overwrites nothing.
    A section of speed.md ends with the machine's name.
    """
    body = "\n\n".join((*blocks, machine()) if page == "speed" else blocks)
    print(body, end="\n\n", flush=True)
    options = dropwhile(lambda argument: not argument.startswith("-"), sys.argv[1:])
    marker = f"<!-- figures: {' '.join((name, *options))} -->"
    path = PAGES[page]
    before, found, rest = path.read_text(encoding="utf-8").partition(marker)
    old, ended, after = rest.partition(END)
    if not found:
        print(f"Not written: {path.name} has no {marker}", file=sys.stderr)
    elif not ended or "<!-- figures:" in old:
        raise ValueError(f"{path.name}: {marker} has no {END} of its own")
    else:
        path.write_text(f"{before}{marker}\n\n{body}\n\n{END}{after}", encoding="utf-8")


def markers() -> list[str]:
    """What follows `figures:` in each marker of the pages."""
    texts = (path.read_text(encoding="utf-8") for path in PAGES.values())
    return [name for text in texts for name in re.findall(r"<!-- figures: (.+?) -->", text)]


def machine() -> str:
    details = Path("/proc/cpuinfo")
    text = details.read_text() if details.exists() else ""
    named = re.search(r"model name\s*: (.+)", text)
    processor = re.sub(r"\(R\)|\(TM\)| CPU| Processor| @.*", "", named[1]) if named else ""
    lack = " without VNNI" if "avx2" in text and "vnni" not in text else ""
    return f"*{processor or platform.machine()}{lack}, {os.cpu_count()} cores*"


def children_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def interval(measure: Measure, size: int, digits: int = 1, draws: int = 200) -> str:
    """`measure` of all `size` sentences, ± half its 95% bootstrap interval."""
    half = half_interval(measure, size, draws)
    return f"{measure(np.arange(size)):.{digits}f}±{half:.{digits}f}"


def half_interval(measure: Measure, size: int, draws: int = 200) -> float:
    random = np.random.default_rng(0)
    samples = [measure(random.integers(size, size=size)) for _ in range(draws)]
    low, high = np.nanpercentile(samples, [2.5, 97.5])
    return float(high - low) / 2
