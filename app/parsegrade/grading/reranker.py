"""The choice among one sentence's candidates (Bansal & Klein 2011, section 4.2)."""

import json
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.grading.scored import ScoredParse
from parsegrade.syntax.trees import DependencyTree, Tree, base_relation

_FARTHEST_BEHIND = 20.0


@dataclass(frozen=True)
class Reranker:
    """An averaged perceptron's weights: for one parser's scored list, and for any other list."""

    scored: dict[str, float]
    unscored: dict[str, float]

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(**json.loads(path.read_bytes()))

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1))

    def totals(self, rivals: Sequence[ScoredParse]) -> list[float]:
        """Rivals are trees of one kind over the same words. Their order does not matter."""
        is_scored = is_k_best(rivals)
        weights = self.scored if is_scored else self.unscored
        return [dot(weights, features) for features in list_features(rivals, is_scored)]


def dot(weights: Mapping[str, float], features: Mapping[str, float]) -> float:
    return sum([weight * features.get(name, 0) for name, weight in weights.items()])


def is_k_best(rivals: Sequence[ScoredParse]) -> bool:
    """Scores are comparable only if one parser gave them all."""
    sources = {rival.parse.candidate.source for rival in rivals}
    return len(sources) == 1 and all(each.parse.candidate.score is not None for each in rivals)


def list_features(rivals: Sequence[ScoredParse], is_scored: bool) -> list[dict[str, float]]:
    """Each rival's features, with the parser's score and its standing among the others."""
    behind = _behind(rivals) * is_scored
    shares = (np.exp(behind) / np.exp(behind).sum()).tolist()
    attachments = [_attachments(rival.tree) for rival in rivals]
    support: dict[Hashable, float] = defaultdict(float)
    for held, share in zip(attachments, shares, strict=True):
        for attachment in held:
            support[attachment] += share
    return [
        rival.judgement.tree_features[rival.index]
        | {
            "score": score,
            "consensus": round(sum(map(support.__getitem__, held)), 6) - len(held) / 2,
        }
        for rival, held, score in zip(rivals, attachments, behind.tolist(), strict=True)
    ]


def score_shares(rivals: Sequence[ScoredParse]) -> NDArray[np.float64]:
    """Each rival's share of its parser's probability."""
    odds = np.exp(_behind(rivals))
    return np.asarray(odds / odds.sum())


def _behind(rivals: Sequence[ScoredParse]) -> NDArray[np.float64]:
    """Halved first, so that the difference of two huge scores stays finite."""
    halves = np.array([each.parse.candidate.score or 0 for each in rivals], np.float64) / 2
    return np.asarray(2 * (halves - halves.max()).clip(-_FARTHEST_BEHIND / 2))


def _attachments(tree: Tree) -> Sequence[Hashable]:
    if isinstance(tree, DependencyTree):
        return list(enumerate(zip(tree.heads, map(base_relation, tree.deprels), strict=True)))
    return tree.constituents
