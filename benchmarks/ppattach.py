"""Whether the bundle's counts alone decide Ratnaparkhi's prepositional attachments.

The models are fitted on the set's own training part, for this measurement only.
"""

from collections import Counter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import HistGradientBoostingClassifier

from benchmarks.tables import data_folder, interval, publish, table
from parsegrade.counts.index import MappedIndex
from parsegrade.formats.decoding import read_lines
from parsegrade.grading.manifest import ENGLISH
from parsegrade.signals.affinity.model import AffinityModel
from parsegrade.signals.affinity.pairs import Words
from parsegrade.signals.affinity.queries import AFFINITY, UNIGRAMS
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import ROOT, DependencyTree
from parsegrade.training.affinity import fit_affinity

VERB, NOUN, PREPOSITION, OBJECT = range(4)


class Quadruples:
    def __init__(self, path: Path) -> None:
        rows = [line.split()[1:] for line in read_lines(path) if line]
        self.on_noun = np.array([row[4] == "N" for row in rows])
        self.arcs = Arcs.of([_tree(row[:4], NOUN if row[4] == "N" else VERB) for row in rows])
        self.prepositions = self.arcs.words[PREPOSITION::4]

    def rows(self, word: int) -> NDArray[np.intp]:
        return self.arcs.offsets[:-1] + word

    def count_features(self, model: AffinityModel, counts: MappedIndex) -> NDArray[np.float32]:
        """The log count and the PMI of each of the signal's queries, under either head."""
        words = Words.of(self.arcs, model.templates.vocabulary)
        logs, pmis = [], []
        for head in (VERB, NOUN):
            pairs = words.pairs(self.rows(OBJECT), self.rows(head))
            found, expected, _ = model.templates.count(words, pairs, counts)
            logs.append(np.log1p(found))
            pmis.append(np.log1p(found) - np.log1p(expected))
        differences = (pmis[0] - pmis[1])[:, len(UNIGRAMS) : len(AFFINITY)]
        return np.hstack([logs[0], pmis[0], logs[1], pmis[1], differences])


def _tree(words: list[str], head: int) -> DependencyTree:
    tags, labels = ("VERB", "NOUN", "ADP", "NOUN"), ("root", "obj", "case", "nmod")
    return DependencyTree(tuple(words), tags, (ROOT, VERB, OBJECT, head), labels)


def main() -> None:
    folder, counts = data_folder() / "ppattach", MappedIndex(ENGLISH / "counts")
    training, *measured = (Quadruples(folder / f"{n}.xz") for n in ("training", "devset", "test"))
    votes = Counter(zip(training.prepositions, training.on_noun.tolist(), strict=True))
    affinity = fit_affinity(training.arcs.trees, counts)
    model = affinity.models["dependency"]
    boosted = HistGradientBoostingClassifier(
        max_iter=250, learning_rate=0.05, max_features=0.3, early_stopping=False, random_state=0
    ).fit(training.count_features(model, counts), training.on_noun)

    def accuracies(part: Quadruples) -> list[str]:
        verb, noun = (
            affinity.pair_scores(part.arcs, counts, part.rows(OBJECT), part.rows(head))
            for head in (VERB, NOUN)
        )
        decisions = (
            np.array([votes[p, True] >= votes[p, False] for p in part.prepositions]),
            noun > verb,
            boosted.predict(part.count_features(model, counts)),
        )
        return [_accuracy(decided == part.on_noun) for decided in decisions]

    methods = (
        "Each preposition's commoner choice",
        "The signal's linear model, with its prior",
        "Count features alone, boosted trees",
    )
    rows = zip(methods, *map(accuracies, measured), strict=True)
    publish("accuracy", "ppattach", table(("Method", "Dev, %", "Test, %"), rows))


def _accuracy(right: NDArray[np.bool_]) -> str:
    return interval(lambda sample: 100 * right[sample].mean(), len(right))


if __name__ == "__main__":
    main()
