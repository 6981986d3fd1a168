"""Phrases that one Penn style marks and another leaves out, or names otherwise.

They are a PRN around brackets, the inner structure of a date or an amount, and the label of an
amount before a noun. As in `conventions`, a tree is restated by taking a guide's choice of them.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from parsegrade.syntax.bracketing import crosses
from parsegrade.syntax.schemes.nominals import MONTHS
from parsegrade.syntax.spans import trim
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Constituent
from parsegrade.syntax.words import fold

_NOMINAL = frozenset({"NP", "NML", "QP", "ADJP"})
_FIGURE = re.compile(r"\$n{1,3}|n{1,3}%|nn|n?m,?n|nm|mn,n")
"""An amount or a date, with a letter for each word: `n` for a number and `m` for a month."""

_LONGEST_FIGURE = 4
_SIGNS = {"$": "$", "us$": "$", "£": "$", "€": "$", "%": "%", ",": ","}


@dataclass(frozen=True)
class Restyling:
    """The `original` as a `tree` in the guide's style."""

    original: ConstituencyTree
    tree: ConstituencyTree

    @cached_property
    def phrase_of(self) -> Sequence[int | None]:
        """Where each phrase of the original stands in `tree`, if it does."""
        if self.tree.constituents == self.original.constituents:
            return range(len(self.tree.constituents))
        places: dict[Constituent, list[int]] = {}
        for index, phrase in enumerate(self.tree.constituents):
            places.setdefault(phrase, []).append(index)
        return [
            places[phrase].pop(0) if places.get(phrase) else None
            for phrase in self.original.constituents
        ]

    def restore(self, changed: ConstituencyTree) -> ConstituencyTree:
        """A revision of `tree`, in the original's style and with its tags."""
        if self.tree.constituents == self.original.constituents:
            return replace(self.original, constituents=changed.constituents)
        own, restated = Counter(self.original.constituents), Counter(self.tree.constituents)
        borrowed, kept = restated - own, []
        for phrase in reversed(changed.constituents):
            borrowed[phrase] -= 1
            if borrowed[phrase] < 0:
                kept.append(phrase)
        plain = replace(self.original, constituents=tuple(reversed(kept)))
        return _with_optional(plain, (own - restated).elements())


def may_differ(tree: ConstituencyTree) -> bool:
    """Only such a tree can have an optional phrase."""
    return "(" in tree.forms or any(
        tag == "CD" and (tree.tags[word + 1 : word + 2] == ("CD",) or _beside_sign(tree, word))
        for word, tag in enumerate(tree.tags)
    )


def restate_phrases(tree: ConstituencyTree, guide: ConstituencyTree) -> ConstituencyTree:
    optional = _optional(tree)
    plain = tuple(each for n, each in enumerate(tree.constituents) if n not in optional)
    theirs = [guide.constituents[index] for index in sorted(_optional(guide))]
    return _with_optional(replace(tree, constituents=plain), theirs)


def restate_tags(tree: ConstituencyTree, guide: Sequence[str]) -> ConstituencyTree:
    """The preposition "to" is TO in the old style and IN in the revised one."""
    tags = list(tree.tags)
    for label, start, _ in tree.constituents:
        if label == "PP" and {tags[start], guide[start]} == {"TO", "IN"}:
            tags[start] = guide[start]
    return tree if tuple(tags) == tree.tags else replace(tree, tags=tuple(tags))


def _with_optional(tree: ConstituencyTree, wished: Iterable[Constituent]) -> ConstituencyTree:
    """With those of the phrases that fit into the tree, and are optional there."""
    for phrase in wished:
        if any(crosses(phrase[1:], other[1:]) for other in tree.constituents):
            continue
        # An aside goes around a phrase over the same words, and anything else inside it.
        place = sum(
            (other.start, -other.end, 0.5) < (phrase.start, -phrase.end, phrase.label != "PRN")
            for other in tree.constituents
        )
        phrases = (*tree.constituents[:place], phrase, *tree.constituents[place:])
        if place in _optional(larger := replace(tree, constituents=phrases)):
            tree = larger
    return tree


def _optional(tree: ConstituencyTree) -> set[int]:
    found = set()
    for index, (label, start, end) in enumerate(tree.constituents):
        if (parent := tree.parents[index]) == ROOT:
            continue
        around = tree.constituents[parent]
        if label == "PRN" and (tree.forms[start], tree.forms[end - 1]) == ("(", ")"):
            found.add(index)
        elif label in _NOMINAL and around.label in _NOMINAL:
            modifies = label in ("ADJP", "NML") and end < around.end
            if _is_figure(tree, around) or (modifies and _is_figure(tree, (label, start, end))):
                found.add(index)
    return found


def _is_figure(tree: ConstituencyTree, phrase: tuple[str, int, int]) -> bool:
    first, last = trim(tree.tags, *phrase[1:])
    return last - first < _LONGEST_FIGURE and bool(
        _FIGURE.fullmatch("".join(_letter(tree, word) for word in range(first, last + 1)))
    )


def _beside_sign(tree: ConstituencyTree, word: int) -> bool:
    neighbours = range(max(word - 1, 0), min(word + 2, len(tree)))
    return any(_letter(tree, other) in "$%m" for other in neighbours)


def _letter(tree: ConstituencyTree, word: int) -> str:
    form = fold(tree.forms[word])
    if form in MONTHS and tree.tags[word] == "NNP":
        return "m"
    return _SIGNS.get(form, "n" if tree.tags[word] == "CD" else "w")
