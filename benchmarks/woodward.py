"""Yates et al.'s (2006) Tables 1 and 2 on our data."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks.tables import data_folder, interval, publish, table
from parsegrade.counts.backend import CountBackend
from parsegrade.counts.index import MappedIndex
from parsegrade.evaluation.gold import read_judged
from parsegrade.evaluation.measures import auroc, filter_error_reduction, filter_score
from parsegrade.grading.manifest import ENGLISH
from parsegrade.signals.protocol import TreeBatch
from parsegrade.signals.semantic.answering import count_answers, is_plain_question
from parsegrade.signals.semantic.interpreter import interpret
from parsegrade.signals.semantic.model import FilterDecision
from parsegrade.signals.semantic.signal import Semantic
from parsegrade.syntax.accuracy import match
from parsegrade.syntax.arcs import Arcs
from parsegrade.training.semantic import LabelledRelations, Mistakes, RankedTrees

FILES = [
    f"{parser}.{gold}"
    for gold in ("questionbank-dev", "wsj-dev")
    for parser in ("bllip", "stanford")
]
TABLE_1 = ["Relations (right/wrong)", "Filter", "Abstains, %", "Rejects, %", "Accuracy", "AUROC"]
TABLE_2 = [
    "Parses",
    "Brackets: P/R/F",
    "Error reduction, %",
    "Conjuncts: P/R/F",
    "Error reduction, %",
]


def first_candidates(path: Path) -> list[RankedTrees]:
    firsts = ((sentence.candidates[:1], gold) for sentence, gold in read_judged(path))
    return [RankedTrees([first[0].tree], gold) for first, gold in firsts if first and first[0].tree]


def by_relation(
    examples: Sequence[RankedTrees], semantic: Semantic, counts: CountBackend
) -> Iterator[list[object]]:
    """Table 1. Abstaining counts as calling a relation right; AUROC is over the other relations."""
    mistakes = Mistakes(examples, counts, semantic.extractions)
    seen, filters = mistakes.seen, semantic.model.filters
    verbs = seen.relations.verbs
    on_verbs = {
        "PMI": filters.pmi("verb", seen.verb_phrases),
        "TextRunner": filters.textrunner("verb", seen.verb_textrunner, seen.verb_has_triples),
    }
    triples = seen.preposition_textrunner
    on_prepositions = {
        "PMI": filters.pmi("preposition", seen.preposition_phrases),
        "TextRunner": filters.textrunner("preposition", triples, triples > 0),
    }
    nontransitive, transitive = (
        mistakes.verbs.where(kept) for kept in (verbs.arity != 2, verbs.arity == 2)
    )
    for relation, labelled, trees, decisions in (
        ("Nontransitive verb", nontransitive, verbs.tree, on_verbs | {"VAST": filters.vast(seen)}),
        ("Other verb", transitive, verbs.tree, on_verbs),
        ("Preposition", mistakes.prepositions, seen.relations.prepositions.tree, on_prepositions),
    ):
        heading = f"{relation} ({labelled.is_right.sum():,}/{(~labelled.is_right).sum():,})"
        for name, decision in decisions.items():
            yield [heading, name, *relation_cells(labelled, trees, decision)]
            heading = ""


def relation_cells(
    labelled: LabelledRelations, trees: np.ndarray, decision: FilterDecision
) -> list[str]:
    score, abstains, rejects = (column[labelled.indexes] for column in decision)
    sentences = trees[labelled.indexes]
    asked, agreed = np.bincount(sentences), np.bincount(sentences, rejects != labelled.is_right)
    return [
        f"{100 * abstains.mean():.0f}",
        f"{100 * rejects.mean():.0f}",
        interval(lambda i: agreed[i].sum() / asked[i].sum(), len(asked), digits=2),
        f"{auroc(labelled.is_right[~abstains], score[~abstains]):.2f}",
    ]


def by_sentence(
    examples: Sequence[RankedTrees], semantic: Semantic, counts: CountBackend
) -> Iterator[str]:
    """Table 2, with the paper's meaning of a right parse, and with one that WOODWARD can see."""
    trees, golds = [example.candidates[0] for example in examples], [e.gold for e in examples]
    scores = semantic.score(TreeBatch(Arcs.of(trees), counts))
    accepted = np.array([scores.decision(index) for index in range(len(trees))])
    pairs = list(zip(trees, golds, strict=True))
    every_bracket = [match(tree, gold).f_score == 100 for tree, gold in pairs]
    every_conjunct = [
        set(interpret(tree).conjuncts) <= set(interpret(gold).conjuncts) for tree, gold in pairs
    ]
    for good in map(np.array, (every_bracket, every_conjunct)):
        yield "/".join(f"{100 * measure:.0f}" for measure in filter_score(accepted, good))
        yield interval(lambda i, g=good: 100 * filter_error_reduction(accepted[i], g[i]), len(good))


def answered(examples: Sequence[RankedTrees], semantic: Semantic) -> str:
    """How often the QA filter is asked and finds an answer, and how often the RC is then right."""
    tried = [e for e in examples if is_plain_question(interpret(e.candidates[0]))]
    parsed = [interpret(example.candidates[0]) for example in tried]
    found = np.array([count_answers(rc, semantic.extractions) > 0 for rc in parsed])
    right = np.array(
        [
            set(rc.conjuncts) <= set(interpret(e.gold).conjuncts)
            for rc, e in zip(parsed, tried, strict=True)
        ]
    )
    return (
        f"The QA filter answers {found.sum()} of the {len(tried)} parsed questions that it tries. "
        f"Of those, {right[found].mean():.0%} have every conjunct right, "
        f"against {right[~found].mean():.0%} of the rest."
    )


def main() -> None:
    report = data_folder() / "parsed" / "report"
    judges = Semantic.load(ENGLISH / "semantic"), MappedIndex(ENGLISH / "counts")
    parses = {name: first_candidates(report / f"{name}.jsonl.xz") for name in FILES}
    questions = [each for name in FILES if "question" in name for each in parses[name]]
    publish(
        "accuracy",
        "woodward",
        table(TABLE_1, by_relation([e for each in parses.values() for e in each], *judges)),
        table(TABLE_2, ([f"`{name}`", *by_sentence(parses[name], *judges)] for name in FILES)),
        answered(questions, judges[0]),
    )


if __name__ == "__main__":
    main()
