"""The difference between a dependency tree and a better one, cut into fixes that stand alone."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from parsegrade.grading.findings.grouping import connected
from parsegrade.syntax.schemes.conversion import Conversion
from parsegrade.syntax.spanning import find_cycle
from parsegrade.syntax.trees import ROOT, DependencyTree, base_relation

FUNCTION_WORDS = frozenset({"case", "mark", "cc", "aux", "cop", "det", "punct"})


class Fix(NamedTuple):
    arcs: list[int]
    """The doubted or changed words of the tree that was graded."""
    edits: list[int]
    """The words of the user's own tree that change."""


def changed(tree: DependencyTree, other: DependencyTree) -> list[int]:
    if tree is other:
        return []
    arcs = zip(tree.heads, tree.deprels, other.heads, other.deprels, strict=True)
    return [word for word, (h, label, new, name) in enumerate(arcs) if h != new or label != name]


def applied(tree: DependencyTree, better: DependencyTree, words: Collection[int]) -> DependencyTree:
    """`tree`, with the better tree's arcs for these words."""
    heads, deprels = list(tree.heads), list(tree.deprels)
    for word in words:
        heads[word], deprels[word] = better.heads[word], better.deprels[word]
    return DependencyTree(tree.forms, tree.tags, tuple(heads), tuple(deprels), tree.xpos)


def fixes(
    conversion: Conversion,
    better: DependencyTree,
    own_better: DependencyTree,
    doubted: list[int],
    together: list[tuple[int, int]],
) -> list[Fix]:
    """Every changed or `doubted` word is in one. Each pair in `together` shares a fix."""
    tree, own = conversion.tree, conversion.original
    moved = changed(tree, better)
    words = sorted({*moved, *doubted})
    groups = connected(words, [*_causes(tree, better, words), *together])
    groups = _standing_alone(tree, better, groups)
    edited = set(changed(own, own_better))
    if not (changed(own, tree) or changed(own_better, better)):
        return [Fix(group, sorted(edited.intersection(group))) for group in groups]
    # In the user's scheme a change can touch other words, so the groups are joined again there.
    # They stand for themselves as negative numbers.
    links = [
        (~number, word)
        for number, group in enumerate(groups)
        for word in changed(own, conversion.restore(applied(tree, better, group)))
    ]
    linked = {word for _, word in links}
    for word in edited - linked:
        nearest = min(moved, key=lambda other: abs(other - word))
        links.append((~next(n for n, group in enumerate(groups) if nearest in group), word))
    joined = connected([*range(-len(groups), 0), *edited], links)
    return [
        Fix(
            sorted(word for item in items if item < 0 for word in groups[~item]),
            sorted(item for item in items if item >= 0),
        )
        for items in _standing_alone(own, own_better, joined)
    ]


def _causes(
    tree: DependencyTree, better: DependencyTree, words: list[int]
) -> Iterator[tuple[int, int]]:
    """Pairs of words whose arcs are wrong for one reason."""
    first_to_move: dict[tuple[int, int], int] = {}
    for word in words:
        old, new = tree.heads[word], better.heads[word]
        if base_relation(tree.deprels[word]) in FUNCTION_WORDS:
            yield word, new
        if new == old:
            continue
        yield word, first_to_move.setdefault((old, new), word)
        # The new head takes the place of this word, or of its old head.
        places = (old, tree.heads[old]) if old != ROOT else (old,)
        if new != ROOT and better.heads[new] in places and better.heads[new] != tree.heads[new]:
            yield word, new


def _standing_alone(
    tree: DependencyTree, better: DependencyTree, groups: list[list[int]]
) -> list[list[int]]:
    """Joins groups until each, applied alone, leaves no cycle and as many roots as before.

    The one that holds every change of root leaves as many as the better tree has.
    """
    heads = enumerate(zip(tree.heads, better.heads, strict=True))
    needed = [word for word, (old, new) in heads if (old == ROOT) != (new == ROOT)]
    while True:
        joined = [word for group in groups if set(group) & set(needed) for word in group]
        apart = [group for group in groups if not set(group) & set(needed)]
        groups = [*apart, joined] if joined else apart
        cycles = (
            (group, find_cycle(applied(tree, better, [w for w in group if w >= 0]).heads))
            for group in groups
        )
        if len(groups) < 2 or not (stuck := next((each for each in cycles if each[1]), None)):
            return groups
        needed = [stuck[0][0], *(w for w in stuck[1] if tree.heads[w] != better.heads[w])]
