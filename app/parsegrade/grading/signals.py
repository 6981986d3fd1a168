"""A bundle's signals, run together over a batch of trees."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Protocol, Self

import numpy as np

from parsegrade.counts.backend import CountBackend
from parsegrade.counts.index import MappedIndex
from parsegrade.grading.attachments import Attachments
from parsegrade.signals.affinity.signal import Affinity
from parsegrade.signals.anomaly.signal import Anomaly, AnomalyScores
from parsegrade.signals.ensemble.signal import Ensemble, EnsembleScores, Hearing
from parsegrade.signals.features import Features
from parsegrade.signals.semantic.signal import Semantic, SemanticScores
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import Kind, Tree

_DOUBTFUL = 0.5
"""Revision checking is slow, so it is kept for attachments that the critic puts below this."""


class WordScores(Protocol):
    """What a signal that judges head-argument pairs says, one row a word."""

    @property
    def features(self) -> Features: ...

    def evidence(self, row: int) -> list[str]: ...


@dataclass(frozen=True)
class Evidence:
    """Everything that the signals say of some trees of one kind. A missing signal is None."""

    attachments: Attachments
    ensemble: EnsembleScores | None
    anomaly: AnomalyScores
    semantic: SemanticScores | None
    affinity: WordScores | None

    @property
    def arcs(self) -> Arcs:
        return self.attachments.arcs

    @cached_property
    def by_word(self) -> dict[str, WordScores]:
        named = {"anomaly": self.anomaly, "semantic": self.semantic, "affinity": self.affinity}
        return {name: scores for name, scores in named.items() if scores is not None}


@dataclass(frozen=True)
class Signals:
    anomaly: Anomaly
    ensemble: Ensemble | None = None
    semantic: Semantic | None = None
    affinity: Affinity | None = None
    counts: CountBackend | None = None

    @classmethod
    def load(
        cls,
        bundle: Path,
        names: Sequence[str],
        wrap_counts: Callable[[CountBackend], CountBackend] | None = None,
    ) -> Self:
        counts: CountBackend | None = None
        if "semantic" in names or "affinity" in names:
            counts = MappedIndex(bundle / "counts")
            counts = wrap_counts(counts) if wrap_counts else counts
        return cls(
            Anomaly.load(bundle / "anomaly"),
            Ensemble(bundle / "ensemble") if "ensemble" in names else None,
            Semantic.load(bundle / "semantic") if "semantic" in names else None,
            Affinity.load(bundle / "affinity") if "affinity" in names else None,
            counts,
        )

    def hear(self, sentences: Iterable[tuple[str, ...]], kind: Kind) -> Hearing | None:
        return Hearing(self.ensemble, sentences, kind) if self.ensemble else None

    def examine(self, trees: Sequence[Tree], hearing: Hearing | None) -> Evidence:
        """`hearing` must cover the trees' sentences."""
        if hearing:
            trees = self._with_known_tags(trees, hearing)
        arcs = Arcs.of(trees)
        attachments = Attachments.of(arcs)
        ensemble = suspects = semantic = affinity = None
        if hearing:
            ensemble = hearing.score(trees)
            suspects = np.zeros(len(arcs), np.bool_)
            suspects[attachments.words[ensemble.features["critic"] < _DOUBTFUL]] = True
        if self.counts is not None:
            semantic = self.semantic.score(arcs, self.counts) if self.semantic else None
            affinity = self.affinity.score(arcs, self.counts) if self.affinity else None
        anomaly = self.anomaly.score(arcs, suspects)
        return Evidence(attachments, ensemble, anomaly, semantic, affinity)

    def _with_known_tags(self, trees: Sequence[Tree], hearing: Hearing) -> list[Tree]:
        """The grammar and the counts' models go by tags, so the critic fills in any others."""
        assert self.ensemble
        known = set(self.ensemble.inventories[trees[0].kind].tags)
        tagged = list(trees)
        for index, tree in enumerate(trees):
            if not known.issuperset(tree.tags):
                pairs = zip(tree.tags, hearing.tags[tree.forms], strict=True)
                tags = tuple(given if given in known else guess for given, guess in pairs)
                tagged[index] = replace(tree, tags=tags)
        return tagged
