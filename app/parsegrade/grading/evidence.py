"""A bundle's signals, run together over a batch of parses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from parsegrade.counts.backend import CountBackend
from parsegrade.features import Features
from parsegrade.grading.parses import Parse
from parsegrade.networks.comparison import compare
from parsegrade.networks.ensemble import Predictions
from parsegrade.signals.protocol import Signal, SignalScores, TreeBatch
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import Tree

_Scores = TypeVar("_Scores", bound=SignalScores)


@dataclass(frozen=True)
class Evidence:
    """Everything that the networks and the signals say of some parses of one kind."""

    parses: Sequence[Parse]
    batch: TreeBatch
    scores: dict[str, SignalScores]
    lead_trees: Mapping[tuple[str, ...], Tree]
    """The lead network's own tree for each sentence; none if the bundle has no networks."""

    @cached_property
    def by_word(self) -> dict[str, Features]:
        """The features of the signals that judge head-argument pairs."""
        return {name: each.features for name, each in self.scores.items() if each.features}

    def find(self, wanted: type[_Scores]) -> _Scores | None:
        """One signal's scores, if the bundle has that signal."""
        return next((each for each in self.scores.values() if isinstance(each, wanted)), None)


def examine(
    parses: Sequence[Parse],
    signals: Mapping[str, Signal],
    counts: CountBackend,
    predictions: Predictions | None,
) -> Evidence:
    trees = [parse.tree for parse in parses]
    batch = TreeBatch(Arcs.of(trees), counts, compare(trees, predictions) if predictions else None)
    scores = {name: signal.score(batch) for name, signal in signals.items()}
    return Evidence(parses, batch, scores, predictions.trees if predictions else {})
