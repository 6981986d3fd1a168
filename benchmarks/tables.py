"""What every benchmark shares: its argument, its tables and its intervals."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def data_folder() -> Path:
    parser = argparse.ArgumentParser()
    parser.add_argument("data", type=Path, help="the folder with treebanks/, parsed/ and text/")
    folder: Path = parser.parse_args().data
    return folder


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    for cells in rows:
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print()


def interval(
    measure: Callable[[NDArray[np.intp]], float], size: int, digits: int = 1, draws: int = 200
) -> str:
    """`measure` of all `size` sentences, ± half its 95% bootstrap interval.

    `measure` takes the indexes of the sentences to count, with repeats.
    """
    random = np.random.default_rng(0)
    samples = [measure(random.integers(size, size=size)) for _ in range(draws)]
    low, high = np.nanpercentile(samples, [2.5, 97.5])
    return f"{measure(np.arange(size)):.{digits}f} ± {(high - low) / 2:.{digits}f}"
