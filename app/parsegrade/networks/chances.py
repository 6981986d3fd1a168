"""The chance that each network gives to every label on a set of word pairs."""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Features, Floats, logit
from parsegrade.networks.ensemble import Predictions
from parsegrade.networks.parsers import MEMBERS, Prediction
from parsegrade.syntax.ragged import Indexes, sum_by

_NOTABLE = 0.04
"""An attachment that the networks give this chance is worth weighing against the candidate's."""


class PairChances:
    """Covers the cells asked about and all notable ones, once for all of a sentence's candidates.

    Methods take positions in `cells`, and keys.
    """

    def __init__(self, predictions: Predictions, asked: Indexes) -> None:
        self._keys = keys = predictions.keys
        self._batch, self._lead, members = (
            predictions.batch,
            predictions.lead_role,
            predictions.members,
        )
        likeliest = np.max([each.pairs.mean(axis=0) for each in predictions.by_role.values()], 0)
        wanted = likeliest > _NOTABLE
        wanted[asked] = True
        self.cells = np.flatnonzero(wanted)
        singles = {role: each for role, each in predictions.by_role.items() if role != MEMBERS}
        self._pairs = {role: each.pairs[0, self.cells] for role, each in singles.items()}
        self._classes = {role: each.labels(self.cells)[0] for role, each in singles.items()}
        self._labels = {role: classes @ keys.covers for role, classes in self._classes.items()}
        self._member_pairs = members.pairs[:, self.cells]
        classes = members.labels(self.cells)
        self._member_best = classes.argmax(axis=2)
        self._member_labels = classes @ keys.covers
        self._member_chose = _chosen(members)[:, self.cells]
        shares = self._member_pairs / len(classes)
        self._members_joint = np.einsum("mc,mck->ck", shares, self._member_labels)

    def notable(self) -> tuple[Indexes, Indexes]:
        """The (positions, keys) of the attachments worth weighing, in the order of the batch."""
        singles = (self._pairs[role][:, None] * self._labels[role] for role in self._pairs)
        positions, keys = np.nonzero(reduce(np.maximum, singles, self._members_joint) > _NOTABLE)
        return positions, keys

    def votes(self, positions: Indexes, keys: Indexes) -> NDArray[np.bool_]:
        """Whether each member's own parse has each attachment: (members, attachments)."""
        labelled = self._keys.covers[self._member_best[:, positions], keys] > 0
        agreed: NDArray[np.bool_] = labelled & self._member_chose[:, positions]
        return agreed

    def parse_sizes(self) -> Floats:
        """The number of attachments in each member's parse: (members, sentences)."""
        sentences = self._batch.sentence_of[self._batch.words_of(self.cells)[0]]
        sizes = self._keys.covers.sum(axis=1)[self._member_best] * self._member_chose
        return np.stack([sum_by(sentences, row, len(self._batch.lengths)) for row in sizes])

    def labels(self, positions: Indexes, keys: Indexes) -> NDArray[np.object_]:
        """The lead's full label for each key: `nmod:poss` for `nmod`."""
        classes = (self._classes[self._lead][positions] * self._keys.covers.T[keys]).argmax(axis=1)
        labels: NDArray[np.object_] = self._keys.labels[classes, keys]
        return labels

    def features(self, positions: Indexes, keys: Indexes) -> Features:
        """Columns of shape (attachments,), as `positions` and `keys` are."""
        width = self._keys.covers.shape[1]
        distinct, back = np.unique(positions * width + keys, return_inverse=True)
        positions, keys = np.divmod(distinct, width)
        columns: Features = {}
        for role in self._pairs:
            pair, label = self._pairs[role][positions], self._labels[role][positions, keys]
            columns |= {role: pair * label, f"{role}_odds": logit(pair * label)}
            columns |= {f"{role}_pair": logit(pair), f"{role}_label": logit(label)}
        pairs = self._member_pairs[:, positions]
        labels = self._member_labels[:, positions, keys]
        odds, mean = logit(pairs * labels), self._members_joint[positions, keys]
        columns |= {
            "members": mean,
            "members_odds": logit(mean),
            "members_pair": logit(pairs.mean(axis=0)),
            "members_label": logit(labels.mean(axis=0)),
            "members_mean_odds": odds.mean(axis=0),
            "members_spread": odds.std(axis=0),
            "members_most": odds.max(axis=0),
            "votes": self.votes(positions, keys).mean(axis=0, dtype=np.float32),
        }
        return {name: column[back] for name, column in columns.items()}


def _chosen(prediction: Prediction) -> NDArray[np.bool_]:
    """Shape (members, cells): each word's likeliest head, or each span likelier than not."""
    if prediction.kind == "constituency":
        return prediction.pairs > 0.5
    peaks = np.maximum.reduceat(prediction.pairs, prediction.batch.first_cells, axis=1)
    chosen: NDArray[np.bool_] = prediction.pairs == peaks.repeat(prediction.batch.widths, axis=1)
    return chosen
