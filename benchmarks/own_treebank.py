"""Bundles trained on 504 Swedish sentences, with networks and without."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.runs import read_run
from benchmarks.tables import children_cpu_seconds, data_folder, interval, publish, table
from parsegrade import Assessor
from parsegrade.evaluation import measures
from parsegrade.evaluation.outcomes import judge


def row(data: Path, *flags: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        bundle, start = Path(folder) / "sv", children_cpu_seconds()
        treebank = data / "treebanks" / "talbanken-dev.conllu.xz"
        command = [sys.executable, "-m", "parsegrade", "train", treebank, "--out", bundle, *flags]
        subprocess.run(command, check=True, capture_output=True)
        seconds = children_cpu_seconds() - start
        outcomes = judge(Assessor(bundle), read_run(data, "udpipe1-sv504.sv-test"))
    cells = [
        interval(lambda i, m=m: m((o := outcomes.take(i)).wrong, o.p_error), len(outcomes), 3, 100)
        for m in (measures.auroc, measures.average_precision, measures.calibration_error)
    ]
    return [f"`{' '.join(('train', *flags))}`", f"{seconds:.0f}", *cells]


if __name__ == "__main__":
    header = ["Command", "CPU seconds", "AUROC", "AP", "Calibration error"]
    rows = (row(data_folder(), *flags) for flags in (["--grammar-only"], []))
    publish("accuracy", "own_treebank", table(header, rows))
