"""What choosing among candidates gains: in k-best lists, and among different parsers."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.runs import read_run
from benchmarks.tables import data_folder, interval, publish, table
from parsegrade import Assessor
from parsegrade.evaluation.gold import Judged
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.manifest import ENGLISH, Manifest
from parsegrade.grading.reranker import dot
from parsegrade.syntax.accuracy import Match, match
from parsegrade.syntax.sentences import Sentence
from parsegrade.training.reranking import Ranking, fit_weights, rankings
from parsegrade.training.runs import Run, comparable

PARSERS = ("hitscir", "stanford", "udpipe2", "uppsala")


def f_score(matches: Sequence[Match], chosen: np.ndarray) -> float:
    return sum((matches[index] for index in chosen), Match()).f_score


def k_best(data: Path) -> None:
    bundle = Bundle(ENGLISH, Manifest.read())

    def ranked(run: Sequence[Judged]) -> tuple[list[Judged], list[Ranking]]:
        lists = list(comparable(run, bundle.manifest))
        labelled = list(Run(lists).labelled(0))
        return lists, list(rankings(labelled, bundle, bundle.combiners["constituency", "parser"]))

    fit = [*read_run(data, "bllip.masc-dev", "fit"), *read_run(data, "stanford.masc-dev", "fit")]
    scored = [(each.scored, each.losses) for each in ranked(fit[::2])[1] if each.scored]
    counts = fit_weights(scored, only=("score", "count_affinity", "count_paraphrase"))
    shipped = bundle.rerankers["constituency"]
    rerankers = {
        "With scores": shipped.scored,
        "Without scores": shipped.unscored,
        "Score and counts alone": counts,
    }
    rows = []
    for name in ("bllip.wsj-dev", "stanford.wsj-dev"):
        lists, prepared = ranked(read_run(data, name))
        matches = [[match(c.tree, gold) for c in sentence.candidates] for sentence, gold in lists]
        first = [each[0] for each in matches]
        row = [f"`{name}`", f"{sum(first, Match()).f_score:.1f}"]
        for weights in rerankers.values():
            shown = [(weights is not shipped.unscored and r.scored) or r.unscored for r in prepared]
            choices = [np.argmax([dot(weights, row) for row in rows]) for rows in shown]
            chosen = [each[choice] for each, choice in zip(matches, choices, strict=True)]

            def removed(i: np.ndarray, chosen=chosen, first=first) -> float:
                return 100 * (f_score(chosen, i) - f_score(first, i)) / (100 - f_score(first, i))

            row.append(interval(removed, len(first)))
        rows.append(row)
    publish("accuracy", "reranking", table(["File", "First candidates' F1", *rerankers], rows))


def parsers(data: Path) -> None:
    runs = [
        {
            (each.sentence.id, each.gold.forms): each
            for each in read_run(data, f"conll18-{name}.ewt-test")
        }
        for name in PARSERS
    ]
    shared = [key for key in runs[0] if all(key in run for run in runs)]
    sentences = [
        Sentence(
            tuple(
                replace(run[key].sentence.candidates[0], source=name)
                for name, run in zip(PARSERS, runs, strict=True)
            )
        )
        for key in shared
    ]
    right = np.array(
        [
            [match(candidate.tree, runs[0][key].gold).matched for candidate in sentence.candidates]
            for key, sentence in zip(shared, sentences, strict=True)
        ]
    )
    words = np.array([len(forms) for _, forms in shared])
    best = [assessment.best for assessment in Assessor().assess(sentences)]
    chosen, mean = right[np.arange(len(shared)), best], right.mean(axis=1)
    strongest = right[:, right.sum(axis=0).argmax()]
    columns = {
        "Mean LAS": mean,
        "Best parser": strongest,
        "Chosen": chosen,
        "Over the mean": chosen - mean,
        "Over the best": chosen - strongest,
    }
    cells = [
        interval(lambda i, column=column: 100 * column[i].sum() / words[i].sum(), len(shared), 2)
        for column in columns.values()
    ]
    rows = [[f"{len(shared):,}", *cells]]
    publish("accuracy", "reranking.parsers", table(["Sentences", *columns], rows))


if __name__ == "__main__":
    k_best(data_folder())
    parsers(data_folder())
