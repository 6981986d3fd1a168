"""The chance that the part of a parse that joins some words is right."""

from collections.abc import Sequence

import numpy as np

from parsegrade.errors import ParsegradeError
from parsegrade.features import sigmoid
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.facts import Pairs, query_table
from parsegrade.grading.results import Answer, Problem
from parsegrade.grading.scored import ScoredParse
from parsegrade.syntax.offsets import Offsets
from parsegrade.syntax.paths import WordSets, joining_arcs
from parsegrade.syntax.sentences import Query


def answer(
    queries: Sequence[Query], scored: ScoredParse, offsets: Sequence[Offsets | None]
) -> list[Answer]:
    """`offsets` has each word's place in the text."""
    found = [_words(query, offsets) for query in queries]
    valid = [words for words in found if isinstance(words, list)]
    chances = iter(joined_chances(valid, _own_pairs(scored), scored.judgement.combiner))
    return [
        Answer(id=query.id, p_correct=next(chances))
        if isinstance(words, list)
        else Answer(id=query.id, error=Problem.of(words))
        for query, words in zip(queries, found, strict=True)
    ]


def _words(query: Query, offsets: Sequence[Offsets | None]) -> list[int] | ParsegradeError:
    if query.error:
        return query.error
    words = {word - 1 for word in query.words}
    if strange := [word for word in query.words if not 1 <= word <= len(offsets)]:
        cause = f"there is no word {strange[0]}; the parse has words 1 to {len(offsets)}"
        return ParsegradeError("no-such-word", cause)
    for start, end in query.chars:
        if not (
            inside := {n for n, at in enumerate(offsets) if at and at[0] < end and start < at[1]}
        ):
            cause = (
                f"no word of the parse lies in characters {start} to {end} of the sentence's text"
            )
            return ParsegradeError("no-such-word", cause)
        words |= inside
    return sorted(words) or ParsegradeError("no-such-word", "the query names no word")


def joined_chances(
    queries: Sequence[Sequence[int]], pairs: Pairs, combiner: Combiner
) -> list[float]:
    """For each set of words. A combiner with no stage for this multiplies the arcs' chances."""
    sets = WordSets.of(queries)
    paths = joining_arcs(pairs.heads, sets)
    table, stage = query_table(pairs, sets, paths), combiner.stages.get("queries")
    chances = sigmoid(stage.logits(table) if stage else table.numbers["all_right"])
    chances = np.minimum(chances, sigmoid(-table.numbers["worst"]))  # No likelier than any part.
    return [round(p, 4) for p in np.where(table.numbers["arcs"] > 0, chances, 1).tolist()]


def _own_pairs(scored: ScoredParse) -> Pairs:
    """The paths are those of the user's own tree, whatever its scheme."""
    p_wrong = scored.judgement.pairs.p_wrong[scored.first_row :][: len(scored.tree)]
    tree = scored.evidence.batch.arcs.dependencies[scored.index]
    if conversion := scored.parse.conversion:
        tree, p_wrong = conversion.original, p_wrong[np.array(conversion.arc_of)]
    return Pairs(np.array(tree.heads), p_wrong, np.full(len(tree), scored.grade, np.float32))
