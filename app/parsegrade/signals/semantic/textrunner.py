"""The TextRunner filter's score (Yates et al. 2006, section 2.5), over our own triples."""

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Counts
from parsegrade.features import Floats
from parsegrade.signals.semantic.relations import Relations
from parsegrade.syntax.ragged import Indexes, sum_by

_MISSED = 1.0
"""Finding nothing is evidence only if chance alone would give this many hits."""


def textrunner_score(triples: Counts, pairs: Counts, arity: Indexes) -> Floats:
    """For P(A1, ..., An), from two sums.

    `triples` is that of hits(A1, P, Ai), and `pairs` that of hits(A1, P, ) and hits(, P, Ai).
    """
    return (triples / np.maximum(arity - 1, 1) + pairs / arity).astype(np.float32)


def score_verbs(relations: Relations, hits: dict[str, Counts]) -> tuple[Floats, NDArray[np.bool_]]:
    """Each verb's score, and whether there is evidence for it. `hits` are the arguments'."""
    verb, arity = relations.arguments.verb, relations.verbs.arity
    triples, pairs, by_chance = (
        sum_by(verb, counts, len(arity))
        for counts in (hits["triple"], hits["pair"], expected_pairs(hits))
    )
    return textrunner_score(triples, pairs, arity), (pairs > 0) | (by_chance >= _MISSED)


def score_prepositions(relations: Relations, hits: dict[str, Counts]) -> Floats:
    """Shape (prepositions,). Each of `hits` is (sites,)."""
    chosen = relations.prepositions.site
    pairs = hits["left"][chosen] + hits["right"][chosen]
    return textrunner_score(hits["triple"][chosen], pairs, np.array(2))


def expected_pairs(hits: dict[str, Counts]) -> Floats:
    """How often each argument would fill its verb's slot, if verbs did not choose."""
    expected: Floats = hits["verb"] * hits["noun"] / np.maximum(hits["slot"], 1)
    return expected
