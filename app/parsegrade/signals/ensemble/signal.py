"""The ensemble signal: how far the bundle's own parsers agree with a tree."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Features, Floats, Table, sigmoid
from parsegrade.networks.claims import UNSCORED, Claims
from parsegrade.networks.comparison import NetworkComparison
from parsegrade.networks.parsers import MEMBERS
from parsegrade.signals.context import CERTAIN, in_context, names_at
from parsegrade.signals.protocol import SignalScores, TreeBatch
from parsegrade.syntax.attachments import Attachments
from parsegrade.syntax.ragged import argmax_by, max_by, mean_by, sum_by
from parsegrade.syntax.trees import ROOT

_BLATANT = 4
"""In log odds against an attachment."""


class Agreement:
    """It has no files of its own: the networks have run before any signal does."""

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls()

    def score(self, batch: TreeBatch) -> SignalScores:
        return (
            AgreementScores(batch.networks, batch.attachments) if batch.networks else SignalScores()
        )


@dataclass(frozen=True)
class AgreementScores(SignalScores):
    _networks: NetworkComparison
    _rows: Attachments

    def tree_scores(self) -> Floats:
        """Shape (trees,)."""
        return self._agreement

    def attachment_table(self, attachments: Attachments) -> Table:
        rows, networks = attachments, self._networks
        numbers = networks.features | {"agreement": self._agreement[rows.tree_of]}
        for role in networks.roles:
            numbers |= in_context(rows, f"{role}_doubt", -networks.features[f"{role}_odds"])
        numbers |= self._signs_of_the_parser()
        numbers["tag_odds"] = networks.tag_odds[rows.words]
        ends = networks.tag_odds[rows.firsts], networks.tag_odds[rows.lasts]
        numbers["end_tag_odds"] = np.minimum(*ends)

        features, conflicts = networks.proposal_features, networks.conflicts
        strengths = (features[networks.lead_role] + features[MEMBERS])[conflicts.proposals]
        strongest = argmax_by(conflicts.attachments, strengths, len(rows))
        rivals = np.append(conflicts.proposals, ROOT)[strongest]
        for name in (*networks.roles, "votes"):
            numbers[f"rival_{name}"] = np.append(features[name], np.float32(0))[rivals]
        numbers["rival_relabels"] = np.append(conflicts.relabels, 0)[strongest].astype(np.float32)
        # Some exchanges of labels are mostly a change of guidelines, and so no error.
        rival_labels = names_at(networks.proposal_labels, rivals)
        categories = {"rival": rival_labels, "exchange": rows.labels + ">" + rival_labels}
        if networks.kind == "dependency":
            categories["critic_tag"] = networks.best_tags
        return Table(numbers, categories)

    def _signs_of_the_parser(self) -> Features:
        """A doubt counts for more in a tree that looks like a weak parser's elsewhere too."""
        rows, networks, trees = self._rows, self._networks, len(self._rows.arcs.trees)
        doubt = np.minimum(-networks.features[f"{networks.lead_role}_odds"], 9) * rows.scored
        sizes = np.bincount(rows.tree_of).astype(np.float32)[rows.tree_of] + 3

        def elsewhere(chances: Floats) -> Floats:
            own = chances * rows.scored
            others = sum_by(rows.tree_of, own, trees)[rows.tree_of] - own
            shares: Floats = np.sqrt(others.clip(0) / sizes)
            return shares

        is_mistagged = networks.best_tags != np.array(rows.arcs.tags, object)
        return {
            "blatant_elsewhere": elsewhere(sigmoid(doubt - _BLATANT)),
            "unsure_elsewhere": elsewhere(sigmoid(doubt) * sigmoid(-doubt)),
            "worst_doubt": max_by(rows.tree_of, doubt, trees, CERTAIN)[rows.tree_of],
            "mistagged": mean_by(rows.arcs.tree_of, is_mistagged, trees)[rows.tree_of],
        }

    def tree_features(self) -> Features:
        rows, networks = self._rows, self._networks
        names = [
            f"{role}_mean_odds" if role == MEMBERS else f"{role}_odds" for role in networks.roles
        ]
        odds = {name: networks.features[name].clip(-5, 5) * rows.scored for name in names}
        sums = {
            name: sum_by(rows.tree_of, each, len(rows.arcs.trees)) for name, each in odds.items()
        }
        words = np.diff(rows.arcs.offsets).astype(np.float32)
        return sums | {"agreement": self._agreement * words / 100}

    def attachment_evidence(self, attachment: int | None, proposal: int | None) -> list[str]:
        networks = self._networks
        members, lead = len(networks.votes), networks.lead_role
        sides = {
            name: (round(columns["votes"].item(row) * members), columns[lead].item(row))
            for name, columns, row in (
                ("the parse", networks.features, attachment),
                ("the fix", networks.proposal_features, proposal),
            )
            if row is not None
        }
        votes = " and ".join(f"{name} has {n}" for name, (n, _) in sides.items())
        chances = " and ".join(f"{name} {_percent(p)}" for name, (_, p) in sides.items())
        lines = [f"of the ensemble's {members} votes, {votes}", f"the {lead} gives {chances}"]
        if len(sides) < 2:
            return lines if sides else []
        # Whichever prefers the parse is no evidence against it.
        return [line for line, own, fix in zip(lines, *sides.values(), strict=True) if fix >= own]

    @cached_property
    def _agreement(self) -> Floats:
        return mean_f_score(self._networks.votes, self._networks.claims, self._networks.parse_sizes)


def _percent(chance: float) -> str:
    return f"{'under ' * (chance < 0.01)}{max(chance, 0.01):.0%}"


def mean_f_score(votes: NDArray[np.bool_], claims: Claims, parse_sizes: Floats) -> Floats:
    """Reichart & Rappoport's equation 1, with the candidate as the parse compared with the rest.

    `votes` is (members, claims) and `parse_sizes` is (members, trees).
    """
    trees = parse_sizes.shape[1]
    matched = np.stack([sum_by(claims.tree_of, row, trees) for row in votes])
    totals = parse_sizes + sum_by(claims.tree_of, claims.keys != UNSCORED, trees)
    scores: Floats = np.where(totals > 0, 200 * matched / totals.clip(1), 100).mean(axis=0)
    return scores
