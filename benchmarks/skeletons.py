"""Swift et al.'s (2004) experiment: a MASC grammar's chart parser, with and without skeletons.

The labels and the boost are chosen on masc-dev. Times leave out the making of skeletons, as the
paper's do. A sentence with no tree counts as one with no brackets.
"""

import gc
import random
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.tables import data_folder, interval, publish, table
from parsegrade.chart.parser import ChartParser
from parsegrade.chart.treebank import grammar_from_trees
from parsegrade.evaluation.gold import read_judged
from parsegrade.evaluation.skeletons import label_table, reliable_labels
from parsegrade.formats.brackets import write_tree
from parsegrade.formats.treebanks import read_trees
from parsegrade.grading.assessor import Assessor
from parsegrade.grading.skeletons import skeleton_by_label
from parsegrade.syntax.accuracy import match
from parsegrade.syntax.trees import ConstituencyTree

Pair = tuple[ConstituencyTree, ConstituencyTree]

BOOSTS = (30, 100, 1_000, 10_000, 100_000)
LIMITS = (50_000, 2_000)
DEV_SAMPLE, TEST_SAMPLE = 100, 200


class Run:
    """One parser over some skeletons. Each array has a row for each sentence."""

    def __init__(self, parser: ChartParser, skeletons: Sequence[str], pairs: list[Pair]) -> None:
        rows = []
        for skeleton, (_, gold) in zip(skeletons, pairs, strict=True):
            began = time.process_time()
            result = parser.parse(skeleton)
            seconds = time.process_time() - began
            found = match(result.tree or ConstituencyTree(gold.forms, gold.tags, ()), gold)
            total = found.proposed + found.expected
            rows.append((seconds, result.edges, bool(result.tree), 2 * found.matched, total))
        self.seconds, self.edges, self.parsed, self._matched, self._total = np.array(rows).T

    def f_score(self, sentences: NDArray[np.intp] | slice = slice(None)) -> float:
        return float(100 * self._matched[sentences].sum() / self._total[sentences].sum())

    def cells(self, plain: "Run") -> list[str]:
        """Edges, the share parsed, F1, and the speed-up over the run with no skeleton."""
        size = len(self.seconds)
        speed_up = interval(lambda s: plain.seconds[s].sum() / self.seconds[s].sum(), size)
        return [
            f"{self.edges.mean():,.0f}",
            f"{self.parsed.mean():.0%}",
            interval(self.f_score, size),
            "" if self is plain else speed_up,
        ]


def first_parses(path: Path) -> list[Pair]:
    pairs = (
        (c.tree, gold) for sentence, gold in read_judged(path) for c in sentence.candidates[:1]
    )
    return [
        (tree, gold)
        for tree, gold in pairs
        if isinstance(tree, ConstituencyTree) and isinstance(gold, ConstituencyTree)
    ]


def sample(pairs: list[Pair], size: int) -> list[Pair]:
    short = [pair for pair in pairs if 6 <= len(pair[1]) <= 15]
    return random.Random(0).sample(short, size)


def main(data: Path) -> None:
    grammar = grammar_from_trees(read_trees(data / "treebanks/masc-train.mrg.xz"))
    dev = first_parses(data / "parsed/fit/bllip.masc-dev.jsonl.xz")
    test = first_parses(data / "parsed/report/bllip.masc-test.jsonl.xz")
    labels = reliable_labels(label_table(dev))
    # Or each collection during a parse would walk over the data sets too.
    gc.freeze()

    dev = sample(dev, DEV_SAMPLE)
    skeletons = [skeleton_by_label(tree, labels) for tree, _ in dev]
    trials = {boost: Run(ChartParser(grammar, boost), skeletons, dev) for boost in BOOSTS}
    best = max(run.f_score() for run in trials.values())
    boost = max(boost for boost, run in trials.items() if run.f_score() >= best - 1)

    test = sample(test, TEST_SAMPLE)
    graded = Assessor().assess([write_tree(tree) for tree, _ in test])
    guides = {
        "by label": [skeleton_by_label(tree, labels) for tree, _ in test],
        "by p_error": [result.candidates[0].skeleton or "" for result in graded],
    }
    rows = []
    for limit in LIMITS:
        parser = ChartParser(grammar, boost, limit)
        plain = Run(parser, [skeleton_by_label(tree, ()) for tree, _ in test], test)
        rows.append([f"{limit:,}", "none", *plain.cells(plain)])
        for name, skeletons in guides.items():
            rows.append(["", name, *Run(parser, skeletons, test).cells(plain)])
    publish(
        "accuracy",
        "skeletons",
        table(["Edge limit", "Skeleton", "Edges", "Parsed", "F1", "Speed-up"], rows),
        f"The boost is {boost:,}, the greatest within a point of the best F1 on `masc-dev`.",
    )


if __name__ == "__main__":
    main(data_folder())
