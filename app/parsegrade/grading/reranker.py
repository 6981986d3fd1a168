"""The choice among one sentence's candidates (Bansal & Klein 2011, section 4.2)."""

import json
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.grading.combiner import Judgement
from parsegrade.signals.features import Features, logit, sigmoid
from parsegrade.syntax.ragged import sum_by
from parsegrade.syntax.sentences import Candidate
from parsegrade.syntax.trees import DependencyTree, Tree, base_relation

_FARTHEST_BEHIND = 20.0


class Contender(NamedTuple):
    candidate: Candidate
    tree: Tree
    features: dict[str, float]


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

    def choose(self, contenders: Sequence[Contender]) -> int:
        """Contenders are trees of one kind over the same words. Their order does not matter."""
        weights = self.scored if is_k_best(contenders) else self.unscored
        totals = [dot(weights, features) for features in list_features(contenders)]
        return max(range(len(totals)), key=lambda i: (totals[i], contenders[i].candidate.parse))


def dot(weights: Mapping[str, float], features: Mapping[str, float]) -> float:
    return sum([weight * features.get(name, 0) for name, weight in weights.items()])


def is_k_best(contenders: Sequence[Contender]) -> bool:
    """Scores are comparable only if one parser gave them all."""
    sources = {contender.candidate.source for contender in contenders}
    return len(sources) == 1 and all(each.candidate.score is not None for each in contenders)


def tree_features(judgement: Judgement) -> list[dict[str, float]]:
    """Each tree's own features. They are sums, so that one set of weights fits every length."""
    evidence = judgement.tables.evidence
    rows, arcs = evidence.attachments, evidence.arcs
    size, words = len(arcs.trees), np.diff(arcs.offsets)
    is_final = rows.lasts >= arcs.offsets[rows.tree_of + 1] - 2
    by_attachment: Features = {
        "errors": judgement.p_error,
        "shape_size": rows.scored.astype(np.float32),
        "shape_length": np.log1p(rows.lasts - rows.firsts, dtype=np.float32),
        "shape_right_branching": is_final.astype(np.float32),
    }
    by_word = {f"{name}_errors": sigmoid(odds) for name, odds in judgement.word_odds.items()}
    if evidence.affinity:
        counted = evidence.affinity.features
        by_word |= {f"count_{name}": counted[name] for name in ("affinity", "paraphrase", "total")}
    columns: dict[str, NDArray[np.floating]] = {
        "grade": judgement.grade * words / 100,
        "correct": logit(judgement.p_correct),
    }
    if evidence.ensemble:
        columns["agreement"] = evidence.ensemble.agreement * words / 100
        for name in ("critic_odds", "members_mean_odds"):
            by_attachment[name] = evidence.ensemble.features[name].clip(-5, 5) * rows.scored
    columns |= {name: sum_by(rows.tree_of, values, size) for name, values in by_attachment.items()}
    columns |= {name: sum_by(arcs.tree_of, values, size) for name, values in by_word.items()}
    table = np.column_stack(list(columns.values())).tolist()
    return [dict(zip(columns, row, strict=True)) for row in table]


def list_features(contenders: Sequence[Contender]) -> list[dict[str, float]]:
    """Each contender's features, with the parser's score and its standing among the others."""
    behind = np.zeros(len(contenders))
    if is_k_best(contenders):
        scores = np.array([each.candidate.score for each in contenders], np.float64)
        behind = (scores / 2 - scores.max() / 2).clip(-_FARTHEST_BEHIND / 2) * 2
    shares = (np.exp(behind) / np.exp(behind).sum()).tolist()
    attachments = [_attachments(contender.tree) for contender in contenders]
    support: dict[Hashable, float] = defaultdict(float)
    for held, share in zip(attachments, shares, strict=True):
        for attachment in held:
            support[attachment] += share
    return [
        contender.features
        | {
            "score": score,
            "consensus": round(sum(map(support.__getitem__, held)), 6) - len(held) / 2,
        }
        for contender, held, score in zip(contenders, attachments, behind.tolist(), strict=True)
    ]


def _attachments(tree: Tree) -> Sequence[Hashable]:
    if isinstance(tree, DependencyTree):
        return list(enumerate(zip(tree.heads, map(base_relation, tree.deprels), strict=True)))
    return tree.constituents
