"""A tree against its gold tree: labelled attachment, and brackets as EVALB scores them."""

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from typing import Self

from parsegrade.errors import ParsegradeError
from parsegrade.syntax.trees import (
    ConstituencyTree,
    Constituent,
    DependencyTree,
    Tree,
    base_relation,
)

PUNCTUATION_TAGS = frozenset({",", ":", ".", "``", "''"})
"""The words that COLLINS.prm deletes."""

UNSCORED_LABELS = frozenset({"NML", "NX", "NAC"})
"""Treebanks differ on whether these phrases exist."""


@dataclass(frozen=True)
class Match:
    """Counts of attachments. Sums give a corpus's figures."""

    matched: int = 0
    proposed: int = 0
    expected: int = 0

    def __add__(self, other: Self) -> "Match":
        return Match(
            self.matched + other.matched,
            self.proposed + other.proposed,
            self.expected + other.expected,
        )

    @property
    def f_score(self) -> float:
        """LAS or labelled bracket F1, 0-100."""
        total = self.proposed + self.expected
        return 200 * self.matched / total if total else 100.0


def match(tree: Tree, gold: Tree) -> Match:
    wrong = wrong_attachments(tree, gold)
    expected = len(gold)
    if isinstance(gold, ConstituencyTree):
        expected = sum(bracket is not None for bracket in scored_brackets(gold, gold))
    return Match(wrong.count(False), len(wrong) - wrong.count(None), expected)


def wrong_attachments(tree: Tree, gold: Tree) -> list[bool | None]:
    """For each word's arc, or each constituent: is it wrong? None if it is not scored."""
    if len(tree) == len(gold):
        if isinstance(tree, DependencyTree) and isinstance(gold, DependencyTree):
            return _wrong_arcs(tree, gold)
        if isinstance(tree, ConstituencyTree) and isinstance(gold, ConstituencyTree):
            return _wrong_brackets(tree, gold)
    raise ParsegradeError(
        "gold-mismatch",
        f"a {tree.kind} tree of {len(tree)} words cannot be scored against a {gold.kind} tree of "
        f"{len(gold)} words (the sentence begins {' '.join(gold.forms[:6])!r})",
    )


def scored_label(label: str) -> str:
    return "ADVP" if label == "PRT" else label


def scored_brackets(tree: ConstituencyTree, gold: ConstituencyTree) -> list[Constituent | None]:
    """Each constituent over the words that gold does not tag as punctuation; None if unscored."""
    before = [0, *accumulate(tag not in PUNCTUATION_TAGS for tag in gold.tags)]
    return [
        Constituent(scored_label(label), before[start], before[end])
        if before[start] < before[end] and label not in UNSCORED_LABELS
        else None
        for label, start, end in tree.constituents
    ]


def _wrong_arcs(tree: DependencyTree, gold: DependencyTree) -> list[bool | None]:
    arcs = zip(tree.heads, gold.heads, tree.deprels, gold.deprels, strict=True)
    return [
        head != gold_head or base_relation(label) != base_relation(gold_label)
        for head, gold_head, label, gold_label in arcs
    ]


def _wrong_brackets(tree: ConstituencyTree, gold: ConstituencyTree) -> list[bool | None]:
    unmatched = Counter(scored_brackets(gold, gold))
    wrong: list[bool | None] = []
    for bracket in scored_brackets(tree, gold):
        unmatched[bracket] -= 1
        wrong.append(None if bracket is None else unmatched[bracket] < 0)
    return wrong
