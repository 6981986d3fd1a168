"""Trees for the anomaly tests, and short ways to score them."""

import random

from parsegrade.signals.anomaly.grammar import Grammar
from parsegrade.signals.anomaly.signal import Anomaly, AnomalyScores
from parsegrade.signals.protocol import TreeBatch
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import ROOT, DependencyTree


def scored(grammar, trees, suspects=None):
    """`grammar` may be the gold trees to read one from."""
    if not isinstance(grammar, Grammar):
        grammar = Grammar.from_trees(grammar)
    if suspects is None:
        return Anomaly({grammar.kind: grammar}).score(TreeBatch(Arcs.of(trees)))
    return AnomalyScores(Arcs.of(trees), grammar, suspects)


def random_trees(seed, count, longest=9):
    """With so few tags and labels that n-grams recur. Some have crossings, or several roots."""
    draw, trees = random.Random(seed), []
    for _ in range(count):
        size = draw.randint(1, longest)
        order, heads = draw.sample(range(size), size), [ROOT] * size
        for done, word in enumerate(order[1:], 1):
            nearest = min(order[:done], key=lambda other, word=word: abs(other - word))
            heads[word] = draw.choices([nearest, draw.choice(order[:done]), ROOT], [16, 3, 1])[0]
        tags = draw.choices("NVA", [5, 3, 1], k=size)
        labels = draw.choices("xyz", [6, 3, 1], k=size)
        trees.append(DependencyTree(tuple(tags), tuple(tags), tuple(heads), tuple(labels)))
    return trees


def flat_tree(size):
    labels = ("root", *["conj"] * (size - 1))
    return DependencyTree(("a",) * size, ("N",) * size, (ROOT, *[0] * (size - 1)), labels)
