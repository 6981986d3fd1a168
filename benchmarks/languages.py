"""`ud-multi`, language by language, and its trial run on the languages that that left out."""

import logging
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.detection import own_accuracy
from benchmarks.explaining import repair_counts
from benchmarks.models import load
from benchmarks.runs import read_run
from benchmarks.tables import ROOT, data_folder, publish, table
from parsegrade import Assessor, Options
from parsegrade.evaluation import measures
from parsegrade.evaluation.gold import Judged
from parsegrade.evaluation.outcomes import Outcome, judge
from parsegrade.evaluation.stable import StableArcs
from parsegrade.formats.treebanks import read_trees
from parsegrade.training.ud_multi import LEFT_OUT

PARSERS = ("baseline", "stanford")
TRIAL = ROOT / "build" / "ud-multi-trial"
MEASURES = (measures.auroc, measures.average_precision, measures.calibration_error)
FORMAT = "{:.3f}/{:.3f}/{:.3f}/{:+.1f}"
OWN_SENTENCES = 200


def figures(parses: Sequence[Outcome], counted: Sequence[NDArray[np.bool_]]) -> list[float]:
    """AUROC, AP, calibration error and repair's gain."""
    pairs = list(zip(parses, counted, strict=True))
    wrong = np.concatenate([parse.wrong[kept] for parse, kept in pairs])
    p_error = np.concatenate([parse.p_error[kept] for parse, kept in pairs])
    right, total = np.sum([repair_counts(*pair) for pair in pairs], axis=0).T
    return [*(measure(wrong, p_error) for measure in MEASURES), *np.diff(100 * right / total)]


def graded(assessor: Assessor, run: Sequence[Judged]) -> Sequence[Outcome]:
    return judge(assessor, run, Options(repair=True)).parses


def every_arc(parses: Sequence[Outcome]) -> list[NDArray[np.bool_]]:
    return [np.ones(len(parse.gold), bool) for parse in parses]


def rows(assessor: Assessor, folder: Path, banks: Sequence[str], split: str) -> Iterator[list[str]]:
    on_stable, on_all = [], []
    for bank in banks:
        golds = list(read_trees(folder / "treebanks" / f"{bank}-test.conllu.xz"))
        row = [f"`{bank}`", f"{own_accuracy(assessor, golds[-OWN_SENTENCES:]):.1f}"]
        if not any(folder.glob(f"parsed/{split}/*.{bank}.*")):
            yield [*row, "", ""]
            continue
        current = StableArcs(golds)
        runs = [graded(assessor, read_run(folder, f"conll18-{p}.{bank}", split)) for p in PARSERS]
        stable = [[np.array(current.of(parse.gold)) for parse in parses] for parses in runs]
        on_all.append([figures(parses, every_arc(parses)) for parses in runs])
        on_stable.append(list(map(figures, runs, stable)))
        yield [*row, *cells(on_stable[-1])]
    yield ["Mean", "", *cells(np.mean(on_stable, axis=0))]
    yield ["Mean, all arcs", "", *cells(np.mean(on_all, axis=0))]


def cells(by_parser: Iterable[Sequence[float]]) -> list[str]:
    return [FORMAT.format(*each) for each in by_parser]


def swedish(assessor: Assessor, data: Path) -> str:
    """Without the sentences that calibration has seen."""
    seen = {
        each.gold.forms
        for parser in PARSERS
        for each in read_run(data / "languages", f"conll18-{parser}.sv_talbanken", "fit")
    }
    run = [each for each in read_run(data, "udpipe1-sv504.sv-test") if each.gold.forms not in seen]
    parses = graded(assessor, run)
    cell = FORMAT.format(*figures(parses, every_arc(parses)))
    return f"On the {len(run)} other sentences of `udpipe1-sv504.sv-test`, the figures are {cell}."


def main() -> None:
    logging.disable(logging.WARNING)
    data = data_folder()
    folder, assessor = data / "languages", load("ud-multi")
    banks = sorted(path.name.partition("-")[0] for path in folder.glob("treebanks/*-test.*"))
    header = ["Treebank", "Own LAS", "Baseline", "Stanford"]
    whole = table(header, rows(assessor, folder, banks, "report"))
    publish("accuracy", "languages", whole, swedish(assessor, data))
    if not TRIAL.exists():
        print(f"Not measured: {TRIAL} is missing; `make bundle-multi` makes it", file=sys.stderr)
        return
    unseen = [bank for bank in banks if bank.partition("_")[0] in LEFT_OUT]
    trial = table(header, rows(load(str(TRIAL)), folder, unseen, "report"))
    publish("accuracy", "languages.unseen", trial)


if __name__ == "__main__":
    main()
