"""What a signal is given, and what it gives back."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Protocol, Self

from parsegrade.counts.backend import CountBackend, NoCounts
from parsegrade.features import Features, Floats, Table
from parsegrade.networks.comparison import NetworkComparison
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.attachments import Attachments


@dataclass(frozen=True)
class TreeBatch:
    """Trees of one kind, in the bundle's scheme, with what any signal may consult."""

    arcs: Arcs
    counts: CountBackend = field(default_factory=NoCounts)
    networks: NetworkComparison | None = None

    @cached_property
    def attachments(self) -> Attachments:
        return Attachments.of(self.arcs)


class SignalScores:
    """What one signal says of a batch. A signal overrides the parts that it has."""

    @cached_property
    def features(self) -> Features:
        """A row for each word's head-argument pair. The combiner fits a stage on these alone."""
        return {}

    def attachment_table(self, attachments: Attachments) -> Table:
        """Further columns for the stage that weighs all the signals: a row for each attachment."""
        return Table({})

    def tree_scores(self) -> Floats | None:
        """Each tree's entry in `scores`, 0-100. By default it comes from the signal's own stage."""
        return None

    def tree_features(self) -> Features:
        """Columns for the reranker: a row for each tree."""
        return {}

    def evidence(self, row: int, head: int | None) -> list[str]:
        """For people, what speaks against one word's head-argument pair, or for the row `head`.

        That is the head that a fix gives it, perhaps `ROOT`. No other may be named as better.
        """
        return []

    def attachment_evidence(self, attachment: int | None, proposal: int | None) -> list[str]:
        """The same for an attachment, and the networks' proposal that a fix puts in its place."""
        return []


class Signal(Protocol):
    @classmethod
    def load(cls, folder: Path) -> Self:
        """From the bundle's folder that has the signal's name."""

    def score(self, batch: TreeBatch) -> SignalScores: ...
