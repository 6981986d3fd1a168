"""Bundles trained on 504 Swedish sentences, with networks and without."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.runs import read_run
from benchmarks.tables import data_folder, interval, print_table
from parsegrade import Assessor
from parsegrade.evaluation import measures
from parsegrade.evaluation.outcomes import judge


def row(data: Path, *flags: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        bundle, start = Path(folder) / "sv", time.perf_counter()
        treebank = data / "treebanks" / "talbanken-dev.conllu.xz"
        command = [sys.executable, "-m", "parsegrade", "train", treebank, "--out", bundle, *flags]
        subprocess.run(command, check=True, capture_output=True)
        seconds = time.perf_counter() - start
        outcomes = judge(Assessor(bundle), read_run(data, "udpipe1-sv504.sv-test"))
    cells = [
        interval(lambda i, m=m: m((o := outcomes.take(i)).wrong, o.p_error), len(outcomes), 3, 100)
        for m in (measures.auroc, measures.average_precision, measures.calibration_error)
    ]
    return [f"`{' '.join(('train', *flags))}`", f"{seconds:.0f}", *cells]


if __name__ == "__main__":
    print_table(
        ["Command", "Seconds", "AUROC", "AP", "Calibration error"],
        (row(data_folder(), *flags) for flags in (["--grammar-only"], [])),
    )
