"""Which of a tree's attachments each proposal would displace."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.networks.claims import Claims
from parsegrade.syntax.ragged import Indexes, expand
from parsegrade.syntax.trees import ROOT, Kind


@dataclass(frozen=True)
class Conflicts:
    """Pairs of an attachment and a proposal: for one word, or over the same or crossing spans."""

    attachments: Indexes
    proposals: Indexes
    relabels: NDArray[np.bool_]
    """Whether the two are about the same pair of words."""
    parents: Indexes
    """For each *proposal*, the arc of its head, or the smallest phrase around it; or `ROOT`."""

    @classmethod
    def between(cls, claims: Claims, proposals: Claims, kind: Kind) -> Self:
        starts = np.searchsorted(claims.tree_of, proposals.tree_of)
        if kind == "dependency":
            rows = starts + proposals.rows
            relabels = claims.columns[rows] == proposals.columns
            parents = np.where(
                proposals.rows == proposals.columns, ROOT, starts + proposals.columns
            )
            return cls(rows, np.arange(len(rows)), relabels, parents)
        ends = np.searchsorted(claims.tree_of, proposals.tree_of, side="right")
        theirs, ours = expand(starts, ends - starts)
        first, last = claims.rows[ours], claims.columns[ours]
        other_first, other_last = proposals.rows[theirs], proposals.columns[theirs]
        same = (first == other_first) & (last == other_last)
        overlap = (first <= other_last) & (other_first <= last)
        clash = same | (overlap & ((first - other_first) * (last - other_last) > 0))
        around = (first <= other_first) & (other_last <= last) & ~same
        parents = np.full(len(proposals), ROOT)
        np.maximum.at(parents, theirs[around], ours[around])
        return cls(ours[clash], theirs[clash], same[clash], parents)
