"""Dickinson & Smith's (2011) Tables 3, 5, 8 and 9 on our data, and the anomaly signal's speed."""

import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.tables import data_folder, interval, print_table
from parsegrade.formats.treebanks import read_trees
from parsegrade.signals.anomaly.grammar import Grammar
from parsegrade.signals.anomaly.rules import TreeRules
from parsegrade.signals.anomaly.signal import Anomaly, AnomalyScores
from parsegrade.signals.protocol import TreeBatch
from parsegrade.syntax.accuracy import wrong_attachments
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import Tree

HEADER = ["Score", "Threshold", "Positions", "P", "R", "F0.5"]
SHARE = 0.23
"""The paper's second threshold picks out as close to this share of the words as it can."""


class Experiment:
    """One parser's output, judged by one grammar."""

    def __init__(self, data: Path, name: str, grammar: Grammar) -> None:
        trees, golds = (parses(data, f"{name}.{side}") for side in ("pred", "gold"))
        self.arcs = Arcs.of(trees)
        self.wrong = np.concatenate(list(map(wrong_attachments, trees, golds)))
        result = Anomaly({"dependency": grammar}).score(TreeBatch(self.arcs))
        self.flagged = result.revision_features["revision_flag"] > 0
        batch = TreeRules(self.arcs)
        frequency = grammar.rule_counts.table[batch.rules.whole_keys()][batch.governing_rule]
        self.scores = {"rule frequency": frequency} | result.scores

    def by_method(self) -> Iterator[list[object]]:
        yield self.row("none", "", np.ones_like(self.wrong))
        for method, scores in self.scores.items():
            values, counts = np.unique(scores, return_counts=True)
            nearest = values[abs(np.cumsum(counts) / len(scores) - SHARE).argmin()]
            for threshold in sorted({0, int(nearest)}):
                yield self.row(method.replace("_", "-"), threshold, scores <= threshold)

    def by_revision(self, *wanted: str) -> Iterator[list[object]]:
        """Lowest or all, flagged or unflagged, by the high-gram score."""
        lowest, flagged = self.scores["high_gram"] == 0, self.flagged
        groups = {
            "L": lowest,
            "LF": lowest & flagged,
            "AF": flagged,
            "LU": lowest & ~flagged,
            "AU": ~flagged,
            "AF+U0": flagged | lowest,
        }
        for name in wanted or groups:
            yield self.row(name, 0 if name.startswith("L") else "", groups[name])

    def row(self, name: str, threshold: object, chosen: NDArray[np.bool_]) -> list[object]:
        hits, picks, errors = (
            np.bincount(self.arcs.tree_of, words)
            for words in (chosen & self.wrong, chosen, self.wrong)
        )
        # F0.5 is the hits over a 4:1 mean of the denominators of precision and recall.
        rates = [
            interval(lambda s, of=of: 100 * hits[s].sum() / of[s].sum(), len(hits))
            for of in (picks, errors, 0.8 * picks + 0.2 * errors)
        ]
        return [name, threshold, f"{chosen.sum():,}", *rates]


def parses(data: Path, name: str) -> list[Tree]:
    return list(read_trees(data / f"parsed/report/{name}.conllu.xz"))


def speed(grammar: Grammar, trees: list[Tree]) -> Iterator[list[object]]:
    """With revision checking for no word, for a random eighth, and for all."""
    anomaly = Anomaly({grammar.kind: grammar})
    batches = [Arcs.of(trees[start : start + 200]) for start in range(0, len(trees), 200)]

    def microseconds_a_word(share: float) -> float:
        random, began = np.random.default_rng(0), time.process_time()
        for arcs in batches:
            _ = AnomalyScores(
                arcs, anomaly.grammars["dependency"], random.random(len(arcs)) < share
            ).features
        return (time.process_time() - began) * 1e6 / sum(map(len, batches))

    alone = min(microseconds_a_word(0) for _ in range(4))
    for share in (0, 0.125, 1):
        cost = min(microseconds_a_word(share) for _ in range(2)) if share else alone
        yield [grammar.kind, f"{share:.1%}", f"{cost:.1f}", f"{cost / alone:.1f}"]


def main(data: Path) -> None:
    def treebank(name: str) -> Iterator[Tree]:
        return read_trees(data / f"treebanks/{name}.xz")

    sv = "udpipe1-sv504.sv-test"
    small = Grammar.from_trees(treebank("talbanken-dev.conllu"))
    swedish = Experiment(data, sv, small)
    print(f"Table 3: {sv}, with the grammar of talbanken-dev\n")
    print_table(HEADER, swedish.by_method())
    print("Table 5: the same, with revision checking\n")
    print_table(HEADER, swedish.by_revision())

    ewt = list(treebank("ewt-train.conllu"))
    first, second = Grammar.from_trees(ewt[:2000]), Grammar.from_trees(ewt[2000:4000])
    english = Grammar.from_trees(ewt)
    grammars = {"1-2,000": first, "2,001-4,000": second, "1-4,000": first + second, "all": english}
    en = "udpipe1-ewt2k.ewt-test"
    print(f"Table 8: {en}, with grammars of ewt-train\n")
    print_table(
        ["Sentences", *HEADER],
        (
            [name, *row]
            for name, grammar in grammars.items()
            for row in Experiment(data, en, grammar).by_revision("L", "LF", "AF", "AF+U0")
        ),
    )

    noisy = Grammar.from_trees(parses(data, f"{sv}.pred"), noisy=True)
    print(f"Table 9: {sv}, with a grammar of the parses themselves\n")
    print_table(
        ["Grammar", *HEADER],
        (
            [name, *row]
            for name, grammar in {"noisy": noisy, "gold + noisy": small + noisy}.items()
            for row in Experiment(data, sv, grammar).by_revision("L", "AF+U0")
        ),
    )

    masc = Grammar.from_trees(treebank("masc-train.mrg"))
    print("Speed on the development treebanks\n")
    print_table(
        ["Kind", "Words checked for revisions", "CPU µs a word", "Ratio to no check"],
        [
            *speed(english, list(treebank("ewt-dev.conllu"))),
            *speed(masc, list(islice(treebank("masc-dev.mrg"), 1600))),
        ],
    )


if __name__ == "__main__":
    main(data_folder())
