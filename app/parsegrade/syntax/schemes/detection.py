"""Which scheme each dependency tree is in: its own labels decide, and then the whole input."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.syntax.schemes.labels import SCHEMES, UNKNOWN, schemes_with
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import ROOT, DependencyTree

__all__ = ["SCHEMES", "UNKNOWN", "assign_schemes", "check_scheme"]

_STRANGE_SHARE = 1 / 3
"""Other schemes share under two thirds of their arcs' labels with ours; stray labels are rarer."""


class _Reading(NamedTuple):
    """What one tree says of itself: the schemes that fit best, and its arcs that none allows."""

    schemes: tuple[str, ...]
    strange: int


def assign_schemes(sentences: Sequence[Sentence], scheme: str | None = None) -> list[Sentence]:
    """Give a scheme to each dependency candidate that has none: `scheme`, or else the one detected.

    Trees are read together if they have the same source and spell the root's label alike.
    """
    check_scheme(scheme)
    groups: dict[tuple[str | None, bool], list[tuple[int, DependencyTree]]] = defaultdict(list)
    for sentence in sentences:
        for candidate in sentence.candidates:
            if candidate.scheme is None and isinstance(tree := candidate.tree, DependencyTree):
                groups[candidate.source, "ROOT" in tree.deprels].append((id(candidate), tree))
    if not groups:
        return list(sentences)
    found: dict[int, str] = {}
    for group in groups.values():
        keys, trees = zip(*group, strict=True)
        found.update(zip(keys, [scheme] * len(keys) if scheme else _detect(trees), strict=True))
    return [_with_schemes(sentence, found) for sentence in sentences]


def check_scheme(scheme: str | None) -> None:
    if scheme is not None and scheme not in (*SCHEMES, UNKNOWN):
        raise ParsegradeError(
            "unknown-scheme", f"scheme must be one of {', '.join(SCHEMES)}, got {scheme!r}"
        )


def _with_schemes(sentence: Sentence, found: dict[int, str]) -> Sentence:
    # `dataclasses.replace` would cost more than the detection does.
    candidates = [
        Candidate(old.parse, old.tree, old.error, old.source, old.score, found[id(old)])
        if id(old) in found
        else old
        for old in sentence.candidates
    ]
    return replace(sentence, candidates=tuple(candidates))


def _detect(trees: Sequence[DependencyTree]) -> list[str]:
    readings = [_read(tree) for tree in trees]
    ranking = _rank(trees, readings)
    mostly_strange = _is_strange(sum(each.strange for each in readings), sum(map(len, trees)))
    found = []
    for tree, (schemes, strange) in zip(trees, readings, strict=True):
        if strange and _is_strange(strange, len(tree)):
            found.append(UNKNOWN)
        elif len(schemes) == 1 and not strange:
            found.append(schemes[0])
        else:
            found.append(UNKNOWN if mostly_strange else min(schemes, key=ranking.index))
    return found


def _is_strange(strange: int, words: int) -> bool:
    return strange > max(1, words * _STRANGE_SHARE)


def _read(tree: DependencyTree) -> _Reading:
    kinds = frozenset(map(_schemes_with, tree.deprels))
    schemes = _common(kinds)
    if len(schemes) == 1 and schemes != ("spacy",):
        return _Reading(schemes, 0)
    # spaCy's `case` is the possessive ending alone; one before its head is UD's preposition.
    leads = "case" in tree.deprels and any(
        label == "case" and word < tree.heads[word] for word, label in enumerate(tree.deprels)
    )
    if schemes and not leads:
        return _Reading(schemes, 0)
    votes = [_schemes_with(label) for label in tree.deprels] + [frozenset({"ud", "ud1"})] * leads
    return _Reading(_best_supported(votes), votes.count(frozenset()))


_schemes_with = lru_cache(maxsize=1024)(schemes_with)


@lru_cache(maxsize=1024)
def _common(kinds: frozenset[frozenset[str]]) -> tuple[str, ...]:
    return tuple(scheme for scheme in SCHEMES if all(scheme in kind for kind in kinds))


def _best_supported(votes: Iterable[frozenset[str]]) -> tuple[str, ...]:
    support = Counter(scheme for vote in votes for scheme in vote)
    most = max(support.values(), default=0)
    return tuple(scheme for scheme in SCHEMES if support[scheme] == most)


def _rank(trees: Sequence[DependencyTree], readings: Sequence[_Reading]) -> list[str]:
    """The schemes, from the one that fits most trees. Habits of writing break ties."""
    fits: Counter[str] = Counter()
    for reading, count in Counter(readings).items():
        fits.update(dict.fromkeys(reading.schemes, count))
    habit = None
    if "ROOT" in trees[0].deprels:
        habit = "spacy"
    elif fits["ud"] == fits["ud1"] and any(map(_has_v1_shape, trees)):
        habit = "ud1"
    return sorted(SCHEMES, key=lambda scheme: (-fits[scheme], scheme != habit))


def _has_v1_shape(tree: DependencyTree) -> bool:
    """A conjunction on the first conjunct, or `nmod` on a verb: v2's labels in v1's places."""
    for word, (head, label) in enumerate(zip(tree.heads, tree.deprels, strict=True)):
        if head == ROOT:
            continue
        if label == "nmod" and (tree.tags[head] == "VERB" or tree.xpos[head].startswith("VB")):
            return True
        later = (tree.deprels[sister] for sister in tree.children[head] if sister > word)
        if label == "cc" and head < word and "conj" in later:
            return True
    return False
