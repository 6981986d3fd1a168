"""The chances of triples and conjuncts, and whether a precision that is asked for holds."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from benchmarks.models import load
from benchmarks.runs import read_run
from benchmarks.tables import data_and_model, publish, table
from parsegrade import Assessor, Options
from parsegrade.evaluation import measures
from parsegrade.evaluation.gold import Judged
from parsegrade.evaluation.outcomes import Outcome, judge
from parsegrade.formats.reading import read_candidate
from parsegrade.signals.semantic.conjuncts import UNSTATED
from parsegrade.signals.semantic.interpreter import interpret
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.paths import WordSets, joining_arcs
from parsegrade.syntax.sentences import Query
from parsegrade.syntax.trees import DependencyTree, Tree, base_relation

RUNS = ("stanza-1.0.ewt-test", "udpipe1-ewt.gum-dev", "bllip.wsj-dev")
PRECISIONS = (0.8, 0.9)


def triples(tree: Tree) -> Iterator[tuple[int, ...]]:
    """Subject, verb and object, as positions."""
    if isinstance(tree, DependencyTree):
        for verb, children in enumerate(tree.children[:-1]):
            roles = {base_relation(tree.deprels[word]): word for word in children}
            if {"nsubj", "obj"} <= roles.keys():
                yield roles["nsubj"], verb, roles["obj"]
    else:
        for kind, naming, args, _ in interpret(tree).conjuncts:
            if kind == "verb" and len(args) == 2 and UNSTATED not in args:
                yield args[0], naming[0], args[1]


def with_queries(judged: Judged) -> Judged:
    tree = judged.sentence.candidates[0].tree
    queries = (
        (Query(words=tuple(word + 1 for word in each)) for each in triples(tree)) if tree else ()
    )
    return judged._replace(sentence=replace(judged.sentence, queries=tuple(queries)))


def judged_triples(outcome: Outcome) -> Iterator[tuple[bool, float]]:
    """A triple is right if every arc or head-argument pair on the paths between its words is."""
    own, gold = (Arcs.of([tree]) for tree in (outcome.tree, outcome.gold))
    wrong = own.heads != gold.heads if own.kind == "constituency" else outcome.wrong
    found = triples(read_candidate(outcome.graded.parse).tree)
    for words, answer in zip(found, outcome.graded.queries, strict=True):
        yield not wrong[joining_arcs(own.heads, WordSets.of([words])).words].any(), answer.p_correct


def judged_conjuncts(outcome: Outcome) -> Iterator[tuple[bool, float]]:
    gold = {
        (kind, naming[0] + 1, *(None if word == UNSTATED else word + 1 for word in args))
        for kind, naming, args, _ in interpret(outcome.gold).conjuncts
    }
    for each in outcome.graded.rc:
        if each.type != "type":
            yield (each.type, each.word, *each.arg_words) in gold, each.p_correct


def quality(pairs: Sequence[tuple[bool, float]]) -> str:
    right, chances = np.array(pairs).T
    right = right.astype(bool)
    return f"{measures.auroc(right, chances):.3f}/{measures.calibration_error(right, chances):.3f}"


def kept(assessor: Assessor, outcomes: Sequence[Outcome], options: Options) -> str:
    """The share of the parses that are accepted, and of those that are right."""
    parses = [{"candidates": [each.graded.parse]} for each in outcomes]
    verdicts = (each.candidates[0].verdict for each in assessor.assess(parses, options))
    right = [
        each.match.f_score == 100
        if options.accept_on == "parse"
        else all(is_right for is_right, _ in judged_conjuncts(each))
        for each, verdict in zip(outcomes, verdicts, strict=True)
        if verdict == "accept"
    ]
    return f"{100 * len(right) / len(outcomes):.0f}/" + (
        f"{100 * np.mean(right):.0f}" if right else "-"
    )


def main() -> None:
    logging.disable(logging.WARNING)
    data, model = data_and_model()
    assessor, rows = load(model), []
    asked = [Options(precision=p, accept_on=on) for on in ("parse", "rc") for p in PRECISIONS]
    for name in RUNS:
        outcomes = judge(assessor, map(with_queries, read_run(data, name))).parses
        parts = ([p for o in outcomes for p in of(o)] for of in (judged_triples, judged_conjuncts))
        rows.append(
            [f"`{name}`", *map(quality, parts), *(kept(assessor, outcomes, o) for o in asked)]
        )
    header = ["File", "Triples", "Conjuncts", *(f"`{o.accept_on}` {o.precision}" for o in asked)]
    publish("accuracy", "facts", table(header, rows))


if __name__ == "__main__":
    main()
