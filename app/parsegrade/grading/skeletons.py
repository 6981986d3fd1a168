"""A parse's skeleton: the phrases that can be relied on (Swift et al. 2004, section 4.1)."""

from collections.abc import Container, Sequence
from functools import lru_cache
from typing import TypeAlias

from parsegrade.chart.notation import write_skeleton
from parsegrade.syntax.trees import ROOT, ConstituencyTree, DependencyTree, Tree, base_relation

_Phrase: TypeAlias = tuple[str, int, int]

MAX_ERROR = 0.2
"""The highest `p_error` of a reliable attachment."""

_PROJECTIONS = dict.fromkeys(["NOUN", "PROPN", "PRON", "NUM", "SYM"], "NP") | {
    "VERB": "VP",
    "AUX": "VP",
    "ADJ": "ADJP",
    "ADV": "ADVP",
}
# The Penn Treebank gives no phrase to a word in these relations.
_BARE = frozenset({"amod", "aux", "compound", "cop", "det", "fixed", "flat", "goeswith", "nummod"})
_SUBJECTS = frozenset({"nsubj", "csubj", "expl"})
_OPENERS = {"case": "PP", "cop": "VP", "mark": "SBAR"} | dict.fromkeys(_SUBJECTS, "S")
_OUTSIDE = frozenset({"cc", "punct"})


def skeleton(tree: Tree, p_errors: Sequence[float]) -> str:
    """The tree's words with its reliable phrases, as in `[NP I] [VP guess so]`.

    `p_errors` has one value for each constituent, or for each word's arc. A dependency tree must
    be in UD; its reliable phrases are the contiguous subtrees that hold only reliable arcs.
    """
    if isinstance(tree, DependencyTree):
        return write_skeleton(tree.forms, _reliable_subtrees(tree, p_errors))
    judged = zip(tree.constituents, p_errors, strict=True)
    return write_skeleton(tree.forms, [phrase for phrase, p in judged if p <= MAX_ERROR])


def skeleton_by_label(tree: ConstituencyTree, labels: Container[str]) -> str:
    """The paper's skeleton: every phrase with a label that its parser usually gets right."""
    return write_skeleton(tree.forms, [c for c in tree.constituents if c.label in labels])


def _reliable_subtrees(tree: DependencyTree, p_errors: Sequence[float]) -> list[_Phrase]:
    size, heads, tags, deprels = len(tree), tree.heads, tree.tags, tree.deprels
    starts, ends = list(range(size)), list(range(1, size + 1))
    # The words that each one reaches by reliable arcs. A doubtful arc spoils every count above it.
    reached = [1] * size
    phrases: list[_Phrase] = []
    for word in reversed(tree.top_down):
        start, end, count = starts[word], ends[word], reached[word]
        if count == end - start and (label := _projection(tags[word], deprels[word])):
            if count == 1:
                phrases.append((label, start, end))
            else:
                phrases += _layers(tree, word, label, starts, end)
        if (head := heads[word]) != ROOT:
            reached[head] += count if p_errors[word] <= MAX_ERROR else size
            if start < starts[head]:
                starts[head] = start
            if end > ends[head]:
                ends[head] = end
    return phrases[::-1]


@lru_cache(maxsize=1 << 10)
def _projection(tag: str, deprel: str) -> str | None:
    is_bare = base_relation(deprel) in _BARE or deprel == "nmod:poss"
    return None if is_bare else _PROJECTIONS.get(tag)


def _layers(
    tree: DependencyTree, word: int, innermost: str, starts: list[int], end: int
) -> list[_Phrase]:
    """The phrases that one word heads, innermost first: the NP and then the PP of "in time"."""
    dependents, deprels = tree.children[word], tree.deprels
    relations = tuple([deprels[d] for d in dependents if d < word])
    if end - 1 == dependents[-1] and deprels[end - 1] == "punct":
        end -= 1
    return [
        (label, starts[dependents[first]] if first < len(relations) else word, end)
        for label, first in _layer_labels(innermost, relations)
    ]


@lru_cache(maxsize=1 << 14)
def _layer_labels(innermost: str, deprels: tuple[str, ...]) -> list[tuple[str, int]]:
    """Each layer's label and its first member, given the dependents to the left of the head."""
    relations = [base_relation(deprel) for deprel in deprels]
    layers, first = [], 0
    for index, relation in enumerate(relations):
        if relation in _OUTSIDE and index == first:
            first += 1
        elif relation in _OPENERS:
            is_infinitive = relation == "mark" and not _SUBJECTS.intersection(relations)
            layers.append(("VP" if is_infinitive else _OPENERS[relation], first))
            first = index + 1
    return [(innermost, first), *reversed(layers)]
