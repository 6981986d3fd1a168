"""What choosing among candidates gains: in k-best lists, and among different parsers."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.models import load
from benchmarks.runs import read_run, stable_arcs
from benchmarks.tables import data_and_model, interval, publish, table
from parsegrade import Options
from parsegrade.evaluation.gold import Judged
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.reranker import dot
from parsegrade.syntax.accuracy import Match, match, wrong_attachments
from parsegrade.syntax.sentences import Sentence
from parsegrade.training.reranking import Ranking, fit_weights, rankings
from parsegrade.training.runs import Run, comparable

PARSERS = ("hitscir", "stanford", "udpipe2", "uppsala")


def f_score(matches: Sequence[Match], chosen: np.ndarray) -> float:
    return sum((matches[index] for index in chosen), Match()).f_score


def k_best(data: Path, model: str) -> None:
    bundle = load(model).bundle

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


def parsers(data: Path, model: str) -> None:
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
    golds = [runs[0][key].gold for key in shared]
    right = []  # For each sentence: the parsers, the chosen one and the consensus, by word.
    graded = load(model).assess(sentences, Options(consensus=True))
    for sentence, gold, each in zip(sentences, golds, graded, strict=True):
        trees = [candidate.tree for candidate in sentence.candidates]
        trees.append(trees[each.best])
        trees.append(read_candidate(each.consensus.parse).tree if each.consensus else trees[-1])
        right.append(~np.array([wrong_attachments(tree, gold) for tree in trees]))
    arcs = {
        "All": [np.ones(len(gold), bool) for gold in golds],
        "Stable": stable_arcs(data, "conll18.ewt-test", golds),
    }
    rows = ([name, *gains(right, counted)] for name, counted in arcs.items())
    header = ["Arcs", "Mean LAS", "Best parser's", "`best` adds", "`consensus` adds"]
    publish("accuracy", "reranking.parsers", table(header, rows))


def gains(right: Sequence[np.ndarray], counted: Sequence[np.ndarray]) -> list[str]:
    counts = np.array(
        [each[:, kept].sum(axis=1) for each, kept in zip(right, counted, strict=True)]
    )
    words = np.array([kept.sum() for kept in counted])
    scores = 100 * counts[:, :-2].sum(axis=0) / words.sum()
    added = counts[:, -2:] - counts[:, [scores.argmax()]]
    return [f"{scores.mean():.1f}", f"{scores.max():.1f}"] + [
        interval(lambda i, each=each: 100 * each[i].sum() / words[i].sum(), len(words), 2)
        for each in added.T
    ]


if __name__ == "__main__":
    data, model = data_and_model()
    parsers(data, model)
    if model == "en":
        k_best(data, model)
