"""Constituents as the span networks see them: by first and last word, whatever the punctuation."""

from collections.abc import Sequence

from parsegrade.syntax.accuracy import UNSCORED_LABELS
from parsegrade.syntax.trees import ConstituencyTree

EDGE_TAGS = frozenset({",", ":", ".", "``", "''", '"', "-LRB-", "-RRB-", "CODE"})
"""Treebanks differ on whether these stand inside a phrase or beside it."""

CHAIN_JOINER = " "


def trimmed_spans(tree: ConstituencyTree) -> list[tuple[int, int]]:
    """Each constituent's first and last word, less the punctuation at its edges."""
    return [trim(tree.tags, start, end) for _, start, end in tree.constituents]


def trim(tags: Sequence[str], start: int, end: int) -> tuple[int, int]:
    """A phrase of punctuation alone keeps its last word."""
    first, last = start, end - 1
    while first < last and tags[first] in EDGE_TAGS:
        first += 1
    while first < last and tags[last] in EDGE_TAGS:
        last -= 1
    return first, last


def label_chains(tree: ConstituencyTree) -> dict[tuple[int, int], str]:
    """The labels over each trimmed span, top first: `S VP` for a clause with no subject."""
    chains: dict[tuple[int, int], str] = {}
    for (label, _, _), span in zip(tree.constituents, trimmed_spans(tree), strict=True):
        if label not in UNSCORED_LABELS:
            chains[span] = chains[span] + CHAIN_JOINER + label if span in chains else label
    return chains
