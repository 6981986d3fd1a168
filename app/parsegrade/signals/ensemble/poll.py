"""What the critic and the members think of every label on a set of word pairs."""

import numpy as np
from numpy.typing import NDArray

from parsegrade.signals.ensemble.claims import Keys
from parsegrade.signals.ensemble.panel import Reading
from parsegrade.signals.features import Features, Floats, logit
from parsegrade.syntax.ragged import Indexes, sum_by

_NOTABLE = 0.04
"""An attachment that the networks give this chance is worth weighing against the candidate's."""


class Poll:
    """Covers the cells asked about and all notable ones, once for all of a sentence's candidates.

    Methods take positions in `cells`, and keys.
    """

    def __init__(self, critic: Reading, members: Reading, keys: Keys, asked: Indexes) -> None:
        self._keys = keys
        self._text = critic.text
        wanted = np.maximum(critic.pairs[0], members.pairs.mean(axis=0)) > _NOTABLE
        wanted[asked] = True
        self.cells = np.flatnonzero(wanted)
        self._critic_pair = critic.pairs[0, self.cells]
        self._critic_classes = critic.labels(self.cells)[0]
        self._critic_label = self._critic_classes @ keys.covers
        self._member_pairs = members.pairs[:, self.cells]
        classes = members.labels(self.cells)
        self._member_best = classes.argmax(axis=2)
        self._member_labels = classes @ keys.covers
        self._member_chose = _chosen(members)[:, self.cells]
        shares = self._member_pairs / len(classes)
        self._members_joint = np.einsum("mc,mck->ck", shares, self._member_labels)

    def notable(self) -> tuple[Indexes, Indexes]:
        """The (positions, keys) of the attachments worth weighing, in the order of the text."""
        chances = np.maximum(self._critic_pair[:, None] * self._critic_label, self._members_joint)
        positions, keys = np.nonzero(chances > _NOTABLE)
        return positions, keys

    def votes(self, positions: Indexes, keys: Indexes) -> NDArray[np.bool_]:
        """Whether each member's own parse has each attachment: (members, attachments)."""
        labelled = self._keys.covers[self._member_best[:, positions], keys] > 0
        agreed: NDArray[np.bool_] = labelled & self._member_chose[:, positions]
        return agreed

    def parse_sizes(self) -> Floats:
        """The number of attachments in each member's parse: (members, sentences)."""
        sentences = self._text.sentence_of[self._text.words_of(self.cells)[0]]
        sizes = self._keys.covers.sum(axis=1)[self._member_best] * self._member_chose
        return np.stack([sum_by(sentences, row, len(self._text.lengths)) for row in sizes])

    def labels(self, positions: Indexes, keys: Indexes) -> NDArray[np.object_]:
        """The critic's full label for each key: `nmod:poss` for `nmod`."""
        classes = (self._critic_classes[positions] * self._keys.covers.T[keys]).argmax(axis=1)
        labels: NDArray[np.object_] = self._keys.labels[classes, keys]
        return labels

    def features(self, positions: Indexes, keys: Indexes) -> Features:
        width = self._keys.covers.shape[1]
        distinct, back = np.unique(positions * width + keys, return_inverse=True)
        positions, keys = np.divmod(distinct, width)
        pair, label = self._critic_pair[positions], self._critic_label[positions, keys]
        pairs = self._member_pairs[:, positions]
        labels = self._member_labels[:, positions, keys]
        odds, mean = logit(pairs * labels), self._members_joint[positions, keys]
        columns = {
            "critic": pair * label,
            "critic_odds": logit(pair * label),
            "critic_pair": logit(pair),
            "critic_label": logit(label),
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


def _chosen(reading: Reading) -> NDArray[np.bool_]:
    """A member's parse is each word's likeliest head, or each span likelier than not."""
    if reading.kind == "constituency":
        return reading.pairs > 0.5
    peaks = np.maximum.reduceat(reading.pairs, reading.text.first_cells, axis=1)
    chosen: NDArray[np.bool_] = reading.pairs == peaks.repeat(reading.text.widths, axis=1)
    return chosen
