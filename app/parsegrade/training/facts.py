"""Fitting the stages that judge parts of a parse: pairs, queries and conjuncts."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Floats, sigmoid
from parsegrade.grading.facts import Conjuncts, Pairs, pair_table, query_table
from parsegrade.grading.judgement import Judgement
from parsegrade.signals.semantic.conjuncts import RelationalConjunction
from parsegrade.signals.semantic.interpreter import interpret
from parsegrade.signals.semantic.signal import SemanticScores
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.paths import WordSets, joining_arcs
from parsegrade.syntax.ragged import sum_by
from parsegrade.syntax.trees import ROOT, Tree
from parsegrade.training.combining import Fitting, Rows
from parsegrade.training.labelled import LabelledBatch

_QUERIES_A_WORD = 0.3
_FEWEST_CONJUNCTS = 50


def fit_facts(
    fitting: Fitting, judgements: Sequence[Judgement]
) -> tuple[Floats, NDArray[np.bool_]] | None:
    """With the semantic signal, returns each parse's held-out `p_rc_correct` and its truth."""
    pairs = _fit_pairs(fitting, judgements)
    random = np.random.default_rng(0)
    fitting.fit(
        "queries", [_queries(*each, random) for each in zip(fitting.batches, pairs, strict=True)]
    )
    conjuncts, rows = [], []
    for each, judgement, own in zip(fitting.batches, judgements, pairs, strict=True):
        if not (semantic := each.evidence.find(SemanticScores)):
            return None
        found = Conjuncts.of(each.evidence, semantic, own, judgement.word_odds, judgement.p_missing)
        conjuncts.append(found)
        rows.append(Rows(found.table, _in_gold(semantic.conjunctions, each), found.tree_of))
    if sum(len(part.truth) for part in rows) < _FEWEST_CONJUNCTS:
        return None
    chances = list(map(sigmoid, fitting.fit("conjuncts", rows)))
    tables, truths = [], []
    for found, part, p_correct, judgement in zip(conjuncts, rows, chances, judgements, strict=True):
        tables.append(found.tree_table(p_correct, judgement.trees))
        is_wrong = found.is_relation & ~part.truth.astype(np.bool_)
        truths.append(sum_by(found.tree_of, is_wrong, len(judgement.grade)) == 0)
    wholes = zip(conjuncts, fitting.fit_trees("rc", tables, truths), chances, strict=True)
    return np.concatenate([found.bounded(*own) for found, *own in wholes]), np.concatenate(truths)


def _fit_pairs(fitting: Fitting, judgements: Sequence[Judgement]) -> list[Pairs]:
    """A dependency is its own pair. Those of a constituency tree hang on several brackets."""
    pairs = [judgement.pairs for judgement in judgements]
    if judgements[0].evidence.batch.arcs.kind == "dependency":
        return pairs
    rows = [
        Rows(
            pair_table(each.evidence, own.p_error, own.p_missing),
            each.wrong_pairs,
            batch.arcs.tree_of,
        )
        for each, own in zip(fitting.batches, judgements, strict=True)
        for batch in [each.evidence.batch]
    ]
    held_out = zip(pairs, fitting.fit("pairs", rows), strict=True)
    return [each._replace(p_wrong=sigmoid(logits)) for each, logits in held_out]


def _queries(labelled: LabelledBatch, pairs: Pairs, random: np.random.Generator) -> Rows:
    arcs = labelled.evidence.batch.arcs
    sets = WordSets.of(_likely_queries(arcs, random))
    paths = joining_arcs(pairs.heads, sets)
    is_right = sum_by(paths.owners, labelled.wrong_pairs[paths.words], sets.size) == 0
    return Rows(query_table(pairs, sets, paths), is_right, arcs.tree_of[sets.firsts])


def _likely_queries(arcs: Arcs, random: np.random.Generator) -> list[list[int]]:
    """Two to four words, a few arcs apart. Users ask about long words, not commas and articles."""
    neighbours: list[list[int]] = [[] for _ in range(len(arcs))]
    for word, head in enumerate(arcs.heads.tolist()):
        if head != ROOT and any(map(str.isalnum, arcs.words[word])):
            neighbours[word].append(head)
            neighbours[head].append(word)
    degrees = np.array([len(near) for near in neighbours])
    queries = []
    for start in np.flatnonzero(random.random(len(arcs)) < _QUERIES_A_WORD * degrees / 2).tolist():
        reached = [start]
        for _ in range(random.choice([1, 2, 2, 2, 3, 3, 4, 6])):
            if further := [n for word in reached for n in neighbours[word] if n not in reached]:
                reached.append(max(further, key=lambda n: random.random() * len(neighbours[n])))
        queries.append([start, *reached[1:][-3:]])
    return queries


def _in_gold(rcs: Sequence[RelationalConjunction], labelled: LabelledBatch) -> NDArray[np.bool_]:
    pairs = zip(rcs, (_conjuncts(each.gold) for each in labelled.examples), strict=True)
    return np.array([each[:3] in gold for rc, gold in pairs for each in rc.conjuncts], np.bool_)


@lru_cache(maxsize=64)
def _conjuncts(gold: Tree) -> frozenset[tuple[object, ...]]:
    return frozenset(each[:3] for each in interpret(gold).conjuncts)
