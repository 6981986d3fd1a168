"""How often `scores.semantic` prefers a gold tree to the same tree with one ordinary mistake."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from benchmarks.tables import data_folder, interval, publish, table
from parsegrade.counts.backend import CountBackend
from parsegrade.counts.index import MappedIndex
from parsegrade.formats.treebanks import read_trees
from parsegrade.grading.manifest import ENGLISH
from parsegrade.signals.protocol import TreeBatch
from parsegrade.signals.semantic.signal import Semantic
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Constituent, Tree

Mistake = tuple[str, ConstituencyTree]
VERB_OR_OBJECT = "Attachment: verb or object"
THROUGH_PP = {"VP": "Attachment: across a preposition", "NP": "Attachment: two nouns"}


def mistakes(tree: ConstituencyTree) -> Iterator[Mistake]:
    """Every tree that one of the four edits makes, with the kind of mistake."""
    daughters = defaultdict(list)
    for index, parent in enumerate(tree.parents):
        daughters[parent].append(index)
    for parent, sisters in list(daughters.items()):
        if parent == ROOT:
            continue
        yield from raised(tree, parent, sisters)
        yield from split(tree, parent, sisters, daughters)
        for left, right in pairwise(sisters):
            if tree.constituents[left].end == tree.constituents[right].start:
                yield from lowered(tree, parent, left, right, daughters[left])
                yield from merged(tree, parent, left, right)


def raised(tree: ConstituencyTree, parent: int, sisters: list[int]) -> Iterator[Mistake]:
    """A noun's PP goes to the verb or noun above."""
    phrases, above = tree.constituents, tree.parents[parent]
    if above == ROOT or labels(tree, parent, *sisters) != ["NP", "NP", "PP"]:
        return
    outer, noun, preposition = phrases[parent], phrases[sisters[0]], phrases[sisters[1]]
    if (outer.start, noun.end, preposition.end) != (noun.start, preposition.start, outer.end):
        return
    if phrases[above].label == "VP":
        yield VERB_OR_OBJECT, edited(tree, {parent: None})
    elif phrases[above].label == "PP" and phrases[above].end == outer.end:
        host = tree.parents[above]
        if host != ROOT and (kind := THROUGH_PP.get(phrases[host].label)):
            yield kind, edited(tree, {parent: None, above: phrases[above]._replace(end=noun.end)})


def lowered(
    tree: ConstituencyTree, parent: int, left: int, right: int, under_left: list[int]
) -> Iterator[Mistake]:
    """A PP goes to the noun phrase just before it, unless that is a pronoun."""
    phrases = tree.constituents
    host, before, moved = labels(tree, parent, left, right)
    end = phrases[right].end
    if moved != "PP" or tree.tags[phrases[left].end - 1] == "PRP":
        return
    if (host, before) == ("VP", "NP"):
        grown = phrases[left]._replace(end=end)
        yield VERB_OR_OBJECT, edited(tree, {}, grown)
    elif before == "PP" and host in THROUGH_PP and under_left:
        noun = phrases[under_left[-1]]
        if noun.label == "NP" and noun.end == phrases[left].end:
            changes = {left: phrases[left]._replace(end=end)}
            yield THROUGH_PP[host], edited(tree, changes, noun._replace(end=end))


def split(
    tree: ConstituencyTree, parent: int, sisters: list[int], daughters: dict[int, list[int]]
) -> Iterator[Mistake]:
    """The last noun of a compound object becomes a second object."""
    if labels(tree, parent, sisters[0]) != ["VP", "NP"] or daughters.get(sisters[0]):
        return
    _, start, end = phrase = tree.constituents[sisters[0]]
    if end - start > 1 and {"NN", "NNS"}.issuperset(tree.tags[end - 2 : end]):
        changes = {sisters[0]: phrase._replace(end=end - 1)}
        yield "An object too many", edited(tree, changes, phrase._replace(start=end - 1))


def merged(tree: ConstituencyTree, parent: int, left: int, right: int) -> Iterator[Mistake]:
    """Two objects become one."""
    if labels(tree, parent, left, right) == ["VP", "NP", "NP"]:
        both = tree.constituents[left]._replace(end=tree.constituents[right].end)
        yield "An object too few", edited(tree, {left: both, right: None})


def labels(tree: ConstituencyTree, *indexes: int) -> list[str]:
    return [tree.constituents[index].label for index in indexes]


def edited(
    tree: ConstituencyTree, changes: dict[int, Constituent | None], *added: Constituent
) -> ConstituencyTree:
    kept = (changes.get(index, phrase) for index, phrase in enumerate(tree.constituents))
    phrases = sorted([*filter(None, kept), *added], key=lambda phrase: (phrase.start, -phrase.end))
    return replace(tree, constituents=tuple(phrases))


def preferences(
    golds: Iterable[Tree], semantic: Semantic, counts: CountBackend
) -> Iterator[list[object]]:
    """A tie is not a win."""
    trees = [gold for gold in golds if isinstance(gold, ConstituencyTree)]
    pairs = [(number, *mistake) for number, gold in enumerate(trees) for mistake in mistakes(gold)]
    sentences, kinds, wrong = zip(*pairs, strict=True)

    def chances(candidates: Sequence[Tree]) -> np.ndarray:
        return semantic.score(TreeBatch(Arcs.of(candidates), counts)).p_right

    lead = chances(trees)[list(sentences)] - chances(wrong)
    for group in [*sorted(set(kinds)), ""]:
        chosen = np.char.startswith(kinds, group)
        asked, won = (np.bincount(sentences, flags) for flags in (chosen, chosen & (lead > 1e-6)))
        share = interval(lambda i, a=asked, w=won: 100 * w[i].sum() / a[i].sum(), len(asked))
        yield [group or "All", f"{chosen.sum():,}", share]


def main() -> None:
    golds = read_trees(data_folder() / "treebanks" / "masc-test.mrg.xz")
    rows = preferences(golds, Semantic.load(ENGLISH / "semantic"), MappedIndex(ENGLISH / "counts"))
    publish("accuracy", "minimal_pairs", table(["Mistake", "Pairs", "Gold preferred, %"], rows))


if __name__ == "__main__":
    main()
