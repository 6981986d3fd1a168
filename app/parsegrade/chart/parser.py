"""Best-first chart parsing with skeleton boosts and a chart limit (Swift et al. 2004, 4.1)."""

from collections import defaultdict
from dataclasses import dataclass
from functools import reduce
from heapq import heappop, heappush
from math import inf
from operator import or_
from typing import Literal, TypeAlias

from parsegrade.chart.boosts import Boosts
from parsegrade.chart.grammar import Node, WeightedGrammar
from parsegrade.chart.notation import read_skeleton
from parsegrade.errors import ParsegradeError
from parsegrade.syntax.trees import ConstituencyTree, Constituent

Status: TypeAlias = Literal["parsed", "no-parse", "uncovered-word", "chart-full", "invalid"]
_Readings: TypeAlias = list[list[tuple[Node, float]]]

BOOST = 100.0
LIMIT = 50_000

WRAPPER = "ROOT"
"""A start symbol of this name is left out of trees."""

_BARE_WORD_TAG = "X"


@dataclass(frozen=True)
class ChartResult:
    """`tree` is None unless the status is `parsed`; `message` then says why."""

    status: Status
    edges: int
    """The size of the chart: constituents, and partly matched rules."""
    tree: ConstituencyTree | None = None
    message: str | None = None


class ChartParser:
    """Finds the weightiest tree, or with a skeleton a good one sooner.

    The weight of a constituent that the skeleton has is multiplied by `boost`. The parser stops at
    its first whole tree, or when the chart holds `limit` edges.
    """

    def __init__(self, grammar: WeightedGrammar, boost: float = BOOST, limit: int = LIMIT) -> None:
        if not 1 <= boost < inf:
            raise ParsegradeError("bad-option", f"boost must be a number from 1 up, got {boost}")
        if limit < 1:
            raise ParsegradeError("bad-option", f"limit must be at least 1, got {limit}")
        self.grammar, self.boost, self.limit = grammar, boost, limit

    def parse(self, skeleton: str) -> ChartResult:
        """Parse words between spaces, with any reliable phrases marked: `[NP I] guess so`."""
        try:
            forms, phrases = read_skeleton(skeleton)
        except ParsegradeError as error:
            return ChartResult("invalid", 0, message=error.message)
        if not forms:
            return ChartResult("invalid", 0, message="the sentence has no words")
        readings = [self.grammar.readings(form) for form in forms]
        if [] in readings:
            word = readings.index([])
            message = f"the grammar has no rule for word {word + 1}, {forms[word]!r}"
            return ChartResult("uncovered-word", 0, message=message)
        chart = _Chart(self.grammar, readings, Boosts(phrases, len(forms), self.boost))
        goal = chart.fill(self.limit)
        edges = len(chart.edges)
        if goal is not None:
            return ChartResult("parsed", edges, chart.tree(goal, forms))
        if edges == self.limit:
            message = f"no tree within {edges:,} edges; raise the limit or give a fuller skeleton"
            return ChartResult("chart-full", edges, message=message)
        message = f"the grammar has no {self.grammar.start.category} over these words"
        return ChartResult("no-parse", edges, message=message)


_Edge: TypeAlias = tuple[float, int, float, Node, int, int, int | None, int | None]
"""Rank, key, cost, node, start, end, and the keys of the one or two edges that it is made of.

The lowest rank leaves the agenda first. These are plain tuples because there are so many.
"""


class _Chart:
    """The search for one sentence."""

    def __init__(self, grammar: WeightedGrammar, readings: _Readings, boosts: Boosts) -> None:
        self.edges: dict[int, _Edge] = {}
        self._start, self._length = grammar.start, len(readings)
        self._boosts = boosts
        self._agenda: list[_Edge] = []
        self._costs: dict[int, float] = {}
        # The categories that can begin at each position; none can at the last.
        self._viable = [reduce(or_, [grammar.begun_by(c) for c, _ in word]) for word in readings]
        self._viable.append(0)
        # By position: the finished edges that start there, and the edges that end there and wait.
        self._finished: list[dict[Node, list[_Edge]]] = [defaultdict(list) for _ in self._viable]
        self._ending: list[dict[Node, list[_Edge]]] = [{} for _ in self._viable]
        self._wanting: list[dict[Node, list[Node]]] = [defaultdict(list) for _ in self._viable]
        for word, categories in enumerate(readings):
            # Every tree pays at least this for the word. Without it, short edges would go first.
            least = min(cost for _, cost in categories)
            for category, cost in categories:
                self._propose(category, word, word + 1, cost - least, None, None)

    def fill(self, limit: int) -> int | None:
        """Move edges from the agenda to the chart. Return the key of the first whole tree."""
        agenda, edges = self._agenda, self.edges
        while agenda and len(edges) < limit:
            _, key, cost, node, start, end, _, _ = edge = heappop(agenda)
            if key in edges:
                continue
            edges[key], self._costs[key] = edge, -inf
            if node is self._start and end - start == self._length:
                return key
            for mother, rule_cost in node.completes:
                self._propose(mother, start, end, cost + rule_cost, key, None)
            if node.wanted & self._viable[end]:
                self._extend_rightwards(edge)
            if node.category is not None:
                self._extend_leftwards(edge)
        return None

    def _extend_rightwards(self, edge: _Edge) -> None:
        _, key, cost, node, start, middle, _, _ = edge
        if node not in self._ending[middle]:
            self._ending[middle][node] = []
            for daughter in node.following:
                self._wanting[middle][daughter].append(node)
        self._ending[middle][node].append(edge)
        finished = self._finished[middle]
        for daughter in finished.keys() & node.following.keys():
            longer = node.following[daughter]
            for _, right, right_cost, _, _, end, _, _ in finished[daughter]:
                if longer.completes or longer.wanted & self._viable[end]:
                    self._propose(longer, start, end, cost + right_cost, key, right)

    def _extend_leftwards(self, edge: _Edge) -> None:
        _, key, cost, daughter, middle, end, _, _ = edge
        self._finished[middle][daughter].append(edge)
        for node in self._wanting[middle].get(daughter, ()):
            longer = node.following[daughter]
            if longer.completes or longer.wanted & self._viable[end]:
                for _, left, left_cost, _, start, _, _, _ in self._ending[middle][node]:
                    self._propose(longer, start, end, left_cost + cost, left, key)

    def _propose(
        self, node: Node, start: int, end: int, cost: float, left: int | None, right: int | None
    ) -> None:
        if node.category is not None:
            cost -= self._boosts.earned.get((node.category, start, end), 0.0)
        key = (node.number * self._length + start) * self._length + end - 1
        if cost < self._costs.get(key, inf):
            self._costs[key] = cost
            rank = cost + node.outside + self._boosts.handicap(node.category, start, end)
            heappush(self._agenda, (rank, key, cost, node, start, end, left, right))

    def tree(self, goal: int, forms: tuple[str, ...]) -> ConstituencyTree:
        tags, phrases, unvisited = [], [], [goal]
        while unvisited:
            _, _, _, node, start, end, left, right = self.edges[unvisited.pop()]
            if left is None:
                tags.append(node.category if isinstance(node.category, str) else _BARE_WORD_TAG)
            elif isinstance(node.category, str):
                phrases.append(Constituent(node.category, start, end))
            unvisited += [part for part in (right, left) if part is not None]
        is_wrapped = self._start.category == WRAPPER
        return ConstituencyTree(forms, tuple(tags), tuple(phrases[is_wrapped:]))
