"""The maximum spanning tree with one root (Chu & Liu 1965; Edmonds 1967)."""

import numpy as np
from numpy.typing import NDArray

from parsegrade.syntax.trees import ROOT


def best_heads(scores: NDArray[np.floating]) -> list[int]:
    """The heads of the best tree with exactly one root.

    `scores[dependent, head]` is finite and of shape (n, n). The diagonal scores a word as root.
    """
    size = len(scores)
    greedy = scores.argmax(axis=1).tolist()
    heads = [ROOT if head == word else head for word, head in enumerate(greedy)]
    if heads.count(ROOT) == 1 and not find_cycle(heads):
        return heads
    graph = np.full((size + 1, size + 1), -np.inf)  # The root is the last node.
    graph[:size, :size], graph[:size, size] = scores, scores.diagonal()
    np.fill_diagonal(graph, -np.inf)
    heads = _arborescence(graph)[:size].tolist()
    if heads.count(size) > 1:
        # A toll that no tree can earn back leaves the root one dependent, but is slow to solve.
        graph[:, size] -= size * float(np.ptp(scores)) + 1
        heads = _arborescence(graph)[:size].tolist()
    return [ROOT if head == size else head for head in heads]


def find_cycle(heads: list[int] | tuple[int, ...]) -> list[int]:
    """The words of one cycle, or none."""
    walk_of = [ROOT] * len(heads)
    for start in range(len(heads)):
        word = start
        while word != ROOT and walk_of[word] == ROOT:
            walk_of[word] = start
            word = heads[word]
        if word != ROOT and walk_of[word] == start:
            cycle = [word]
            while heads[cycle[-1]] != word:
                cycle.append(heads[cycle[-1]])
            return cycle
    return []


def _arborescence(graph: NDArray[np.float64]) -> NDArray[np.intp]:
    """Contract cycles into a new first node until none is left, then expand them again."""
    contractions = []
    while True:
        heads = graph.argmax(axis=1)
        heads[-1] = ROOT
        cycle = np.array(find_cycle(heads.tolist()), dtype=np.intp)
        if not len(cycle):
            break
        rest = np.flatnonzero(np.bincount(cycle, minlength=len(graph)) == 0)
        leaving = graph[cycle[:, None], rest] - graph[cycle, heads[cycle]][:, None]
        entering = graph[rest[:, None], cycle]
        exits, entries = cycle[leaving.argmax(axis=0)], cycle[entering.argmax(axis=1)]
        contractions.append((heads, rest, exits, entries))
        untouched, graph = graph[rest[:, None], rest], np.full((len(rest) + 1,) * 2, -np.inf)
        graph[0, 1:], graph[1:, 0] = leaving.max(axis=0), entering.max(axis=1)
        graph[1:, 1:] = untouched
    for outer, rest, exits, entries in reversed(contractions):
        inner = heads[1:-1]
        outer[rest[:-1]] = np.where(inner == 0, entries[:-1], rest[inner - 1])
        outer[exits[heads[0] - 1]] = rest[heads[0] - 1]
        heads = outer
    return np.asarray(heads, np.intp)
