"""What is learned from parsers' mistakes: the filters' boundaries, and the chances."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Floats
from parsegrade.signals.semantic.classifiers import GaussianSVM, Perceptron
from parsegrade.signals.semantic.observations import Observations
from parsegrade.signals.semantic.pmi import Phrases
from parsegrade.signals.semantic.storage import read_json, write_json
from parsegrade.signals.semantic.vast import SAMPLES


class FilterDecision(NamedTuple):
    """Arrays of shape (relations,). Where a filter `abstains`, it never `rejects`."""

    score: Floats
    abstains: NDArray[np.bool_]
    rejects: NDArray[np.bool_]


@dataclass(frozen=True)
class FilterModels:
    """One that training had too few examples for is missing, and abstains."""

    svms: dict[str, GaussianSVM]
    """The PMI filter's, for "verb" and "preposition"."""
    thresholds: dict[str, float]
    """TextRunner's for "verb" and "preposition", and VAST's for each of its samples."""

    def pmi(self, relation: str, phrases: Phrases) -> FilterDecision:
        if relation not in self.svms:
            return _decision(
                np.zeros(len(phrases.scores), np.float32), np.nan, phrases.has_evidence
            )
        margins = self.svms[relation].margin(phrases.scores) * phrases.has_evidence
        return _decision(margins, 0.0, phrases.has_evidence)

    def textrunner(
        self, relation: str, scores: Floats, has_evidence: NDArray[np.bool_]
    ) -> FilterDecision:
        return _decision(scores, self.thresholds.get(relation, np.nan), has_evidence)

    def vast(self, seen: Observations) -> FilterDecision:
        thresholds = np.array([self.thresholds.get(sample, np.nan) for sample in SAMPLES])
        return _decision(seen.arity.score, thresholds[seen.arity.sample], seen.arity.has_evidence)


def _decision(
    scores: Floats, threshold: float | NDArray[np.float64], has_evidence: NDArray[np.bool_]
) -> FilterDecision:
    decides = has_evidence & ~np.isnan(threshold)
    return FilterDecision(scores, ~decides, decides & (scores < threshold))


class Chances(NamedTuple):
    """Each gives log odds from the inputs of the same name."""

    site: Perceptron
    preposition: Perceptron
    verb: Perceptron
    conjunction: Perceptron


@dataclass(frozen=True)
class SemanticModel:
    filters: FilterModels
    chances: Chances

    @classmethod
    def load(cls, path: Path) -> Self:
        return read_json(path, cls._from_json)

    @classmethod
    def _from_json(cls, stored: dict[str, Any]) -> Self:
        svms = {name: GaussianSVM.from_json(svm) for name, svm in stored["svms"].items()}
        thresholds = {name: float(value) for name, value in stored["thresholds"].items()}
        networks = (Perceptron.from_json(stored["chances"][name]) for name in Chances._fields)
        return cls(FilterModels(svms, thresholds), Chances(*networks))

    def save(self, path: Path) -> None:
        svms = {name: svm.to_json() for name, svm in self.filters.svms.items()}
        chances = {name: network.to_json() for name, network in self.chances._asdict().items()}
        write_json(path, {"svms": svms, "thresholds": self.filters.thresholds, "chances": chances})
