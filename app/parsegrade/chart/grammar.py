"""A weighted context-free grammar, arranged for best-first parsing."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf, log
from typing import NamedTuple


class Terminal(NamedTuple):
    """A terminal."""

    form: str


class Rule(NamedTuple):
    """`weight` is above 0 and at most 1. A label's weights need not sum to 1."""

    label: str
    daughters: tuple[str | Terminal, ...]
    weight: float


@dataclass(eq=False, slots=True)
class Node:
    """What an edge can be: a finished category, or the first daughters of some rules.

    Costs are negative log weights.
    """

    number: int
    category: str | Terminal | None = None
    """None for first daughters."""
    following: "dict[Node, Node]" = field(default_factory=dict)
    """The node that each next daughter leads to."""
    wanted: int = 0
    """Those next daughters, as a bit for each one's `number`."""
    completes: "list[tuple[Node, float]]" = field(default_factory=list)
    """The categories that these daughters make, each with its rule's cost."""
    outside: float = inf
    """The least that rules can cost between here and the start symbol."""


class WeightedGrammar:
    """Rules that begin with the same daughters share nodes, and so share edges in the chart.

    `stand_ins` names the entries of the lexicon to try, in order, for a word that it lacks.
    """

    def __init__(
        self,
        start: str,
        rules: Iterable[Rule],
        stand_ins: Callable[[str], Sequence[str]] = lambda _: (),
    ) -> None:
        self._stand_ins = stand_ins
        self._categories: dict[str | Terminal, Node] = {}
        self._lexicon: dict[str, list[tuple[Node, float]]] = defaultdict(list)
        phrasal = []
        for label, daughters, weight in rules:
            mother, cost = self._category(label), -log(weight)
            if len(daughters) == 1 and isinstance(daughters[0], Terminal):
                self._lexicon[daughters[0].form].append((mother, cost))
            else:
                phrasal.append((mother, [self._category(d) for d in daughters], cost))
        self.start = self._category(start)
        self.size = len(self._categories)
        """The number of nodes."""
        self._estimate_outside(phrasal)
        self._left_corner_of: dict[Node, set[Node]] = defaultdict(set)
        self._begun: dict[Node, int] = {}
        for mother, nodes, cost in phrasal:
            if mother.outside < inf:
                self._add_rule(mother, nodes, cost)

    def readings(self, form: str) -> list[tuple[Node, float]]:
        """The categories that a word can have, with their costs; none if it is not covered."""
        entries = (self._lexicon.get(entry) for entry in (form, *self._stand_ins(form)))
        return next(filter(None, entries), [])

    def begun_by(self, category: Node) -> int:
        """The categories that can begin with this one, as bits."""
        if category not in self._begun:
            found, frontier = {category}, [category]
            for corner in frontier:
                frontier += self._left_corner_of[corner] - found
                found.update(self._left_corner_of[corner])
            self._begun[category] = sum(1 << node.number for node in found)
        return self._begun[category]

    def _category(self, name: str | Terminal) -> Node:
        if name not in self._categories:
            self._categories[name] = node = Node(len(self._categories), name)
            if isinstance(name, Terminal):
                self._lexicon[name.form].append((node, 0.0))
        return self._categories[name]

    def _add_rule(self, mother: Node, daughters: list[Node], cost: float) -> None:
        # A finished category is also the first daughter of the rules that begin with it.
        node = daughters[0]
        self._left_corner_of[node].add(mother)
        for daughter in daughters[1:]:
            if daughter not in node.following:
                node.following[daughter] = Node(self.size)
                node.wanted |= 1 << daughter.number
                self.size += 1
            node = node.following[daughter]
            node.outside = min(node.outside, mother.outside + cost)
        node.completes.append((mother, cost))

    def _estimate_outside(self, rules: list[tuple[Node, list[Node], float]]) -> None:
        """Shortest paths down from the start. They never overestimate, so the search is exact."""
        below: dict[Node, list[tuple[Node, float]]] = defaultdict(list)
        for mother, daughters, cost in rules:
            below[mother] += [(daughter, cost) for daughter in daughters]
        self.start.outside = 0.0
        agenda = [(0.0, self.start.number, self.start)]
        while agenda:
            outside, _, mother = heappop(agenda)
            for daughter, cost in below.pop(mother, ()):
                if outside + cost < daughter.outside:
                    daughter.outside = outside + cost
                    heappush(agenda, (daughter.outside, daughter.number, daughter))
