"""An attachment seen with its neighbours, since errors come in clusters."""

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Features, Floats, sigmoid
from parsegrade.syntax.attachments import Attachments
from parsegrade.syntax.ragged import Indexes, max_by, mean_by
from parsegrade.syntax.trees import ROOT

CERTAIN = -9.0
"""The log odds of an error where there is nothing to be wrong."""


def in_context(rows: Attachments, name: str, odds: Floats) -> Features:
    """Each attachment's log odds of error, with its parent's, children's, sisters' and tree's."""
    odds = np.where(rows.scored, odds, np.float32(CERTAIN))
    below = max_by(rows.parents % (len(rows) + 1), odds, len(rows) + 1, CERTAIN)
    return {
        name: odds,
        f"{name}_above": np.append(odds, np.float32(CERTAIN))[rows.parents],
        f"{name}_below": below[:-1],
        f"{name}_beside": below[rows.parents] * (rows.parents != ROOT),
        f"{name}_tree": mean_by(rows.tree_of, sigmoid(odds), len(rows.arcs.trees))[rows.tree_of],
    }


def names_at(names: NDArray[np.object_], indexes: Indexes) -> NDArray[np.object_]:
    """The empty name where the index is `ROOT`."""
    chosen: NDArray[np.object_] = np.append(names, np.array([""], object))[indexes]
    return chosen
