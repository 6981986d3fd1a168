"""Whether a doubt matters to what the sentence is taken to say."""

from collections.abc import Iterable
from functools import lru_cache

from parsegrade.grading.scored import ScoredParse
from parsegrade.signals.semantic.interpreter import interpret
from parsegrade.signals.semantic.signal import SemanticScores
from parsegrade.syntax.trees import Tree


def is_minor(scored: ScoredParse, fixed: Tree | None, words: Iterable[int]) -> bool:
    """A fix is minor if it changes no conjunct, and a doubt with none if its `words` are in none.

    Where the bundle makes no conjuncts, only a doubt about punctuation is minor.
    """
    forms, words = scored.tree.forms, list(words)
    is_punctuation = bool(words) and not any(map(str.isalnum, "".join(forms[w] for w in words)))
    if not (semantic := scored.evidence.find(SemanticScores)):
        return is_punctuation
    before = semantic.conjunctions[scored.index]
    if fixed:
        return _said_by(fixed) == before.said
    return set(words).isdisjoint(w for each in before.conjuncts for w in each.naming + each.args)


@lru_cache(maxsize=64)
def _said_by(tree: Tree) -> set[tuple[object, ...]]:
    """The fixes of a sentence's candidates often lead to the same tree."""
    return interpret(tree).said
