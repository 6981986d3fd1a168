"""Dickinson & Smith's (2011) Tables 3, 5, 8 and 9 on our data, and the anomaly signal's speed."""

import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.tables import data_folder, half_interval, publish, table
from parsegrade.formats.treebanks import read_trees
from parsegrade.signals.anomaly.grammar import Grammar
from parsegrade.signals.anomaly.rules import TreeRules
from parsegrade.signals.anomaly.signal import Anomaly, AnomalyScores
from parsegrade.signals.protocol import TreeBatch
from parsegrade.syntax.accuracy import wrong_attachments
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import Tree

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
        self.widest_interval = 0.0

    def by_method(self) -> Iterator[list[str]]:
        for method, scores in self.scores.items():
            values, counts = np.unique(scores, return_counts=True)
            nearest = values[abs(np.cumsum(counts) / len(scores) - SHARE).argmin()]
            yield [method.replace("_", "-"), self.cell(scores == 0), self.cell(scores <= nearest)]

    def by_revision(self) -> dict[str, str]:
        """The paper's L, LF, LU, AF, AU and AF+U0, by the high-gram score."""
        zero, flagged = self.scores["high_gram"] == 0, self.flagged
        groups = {
            "Zero": zero,
            "Zero, flagged": zero & flagged,
            "Zero, unflagged": zero & ~flagged,
            "Flagged": flagged,
            "Unflagged": ~flagged,
            "Zero or flagged": zero | flagged,
        }
        return {name: self.cell(chosen) for name, chosen in groups.items()}

    def cell(self, chosen: NDArray[np.bool_]) -> str:
        """Precision, recall and F0.5 of wrong arcs among the chosen words."""
        hits, picks, errors = (
            np.bincount(self.arcs.tree_of, words)
            for words in (chosen & self.wrong, chosen, self.wrong)
        )
        # F0.5 is the hits over a 4:1 mean of the denominators of precision and recall.
        denominators = picks, errors, 0.8 * picks + 0.2 * errors
        for of in denominators:
            half = half_interval(lambda s, of=of: 100 * hits[s].sum() / of[s].sum(), len(hits))
            self.widest_interval = max(self.widest_interval, half)
        return "/".join(f"{100 * hits.sum() / of.sum():.0f}" for of in denominators)


def parses(data: Path, name: str) -> list[Tree]:
    return list(read_trees(data / f"parsed/report/{name}.conllu.xz"))


def speed(grammar: Grammar, trees: list[Tree]) -> list[str]:
    """With revision checking for no word, for a random eighth, and for all."""
    batches = [Arcs.of(trees[start : start + 200]) for start in range(0, len(trees), 200)]

    def microseconds_a_word(share: float) -> float:
        random, began = np.random.default_rng(0), time.process_time()
        for arcs in batches:
            _ = AnomalyScores(arcs, grammar, random.random(len(arcs)) < share).features
        return (time.process_time() - began) * 1e6 / sum(map(len, batches))

    costs = (min(microseconds_a_word(share) for _ in range(2)) for share in (0, 0.125, 1))
    return [grammar.kind.capitalize(), *(f"{cost:.0f}" for cost in costs)]


def main(data: Path) -> None:
    def treebank(name: str) -> Iterator[Tree]:
        return read_trees(data / f"treebanks/{name}.xz")

    sv, en = "udpipe1-sv504.sv-test", "udpipe1-ewt2k.ewt-test"
    small = Grammar.from_trees(treebank("talbanken-dev.conllu"))
    noisy = Grammar.from_trees(parses(data, f"{sv}.pred"), noisy=True)
    ewt = list(treebank("ewt-train.conllu"))
    first, second = Grammar.from_trees(ewt[:2000]), Grammar.from_trees(ewt[2000:4000])
    english = Grammar.from_trees(ewt)
    experiments = {
        "Swedish, gold": Experiment(data, sv, small),
        "Swedish, noisy": Experiment(data, sv, noisy),
        "Swedish, both": Experiment(data, sv, small + noisy),
        "EWT, 1-2,000": Experiment(data, en, first),
        "EWT, 2,001-4,000": Experiment(data, en, second),
        "EWT, 1-4,000": Experiment(data, en, first + second),
        "EWT, all": Experiment(data, en, english),
    }
    swedish = experiments["Swedish, gold"]
    methods = list(swedish.by_method())
    revisions = {name: each.by_revision() for name, each in experiments.items()}
    widest = max(each.widest_interval for each in experiments.values())
    publish(
        "accuracy",
        "anomaly",
        table(["Score", "Zero", f"Lowest {SHARE:.0%}"], methods),
        table(
            ["Grammar", *revisions["EWT, all"]],
            ([name, *cells.values()] for name, cells in revisions.items()),
        ),
        f"Of the Swedish arcs, {swedish.wrong.mean():.0%} are wrong. "
        f"The widest interval is ± {widest:.0f}.",
    )

    masc = Grammar.from_trees(treebank("masc-train.mrg"))
    rows = [
        speed(english, list(treebank("ewt-dev.conllu"))),
        speed(masc, list(islice(treebank("masc-dev.mrg"), 1600))),
    ]
    publish("speed", "anomaly", table(["Trees", "No word", "One in eight", "Every word"], rows))


if __name__ == "__main__":
    main(data_folder())
