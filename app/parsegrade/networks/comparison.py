"""Trees held against the networks' predictions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Features, Floats, logit
from parsegrade.networks.chances import PairChances
from parsegrade.networks.claims import Claims
from parsegrade.networks.conflicts import Conflicts
from parsegrade.networks.ensemble import Predictions
from parsegrade.syntax.ragged import Indexes, expand, mean_by
from parsegrade.syntax.trees import Kind, Tree


@dataclass(frozen=True)
class NetworkComparison:
    """The trees' attachments, and **proposals**: notable attachments that they lack."""

    kind: Kind
    roles: list[str]
    lead_role: str
    claims: Claims
    features: Features
    """The networks' chances for each claim."""
    votes: NDArray[np.bool_]
    """Whether each member's own parse has each claim: (members, claims)."""
    parse_sizes: Floats
    """The number of attachments in each member's own parse: (members, trees)."""
    sureness: Floats
    """For each tree, the mean chance that the members give their likeliest pair for each word."""
    proposals: Claims
    proposal_labels: NDArray[np.object_]
    proposal_features: Features
    best_tags: NDArray[np.object_]
    """The lead's, for each word of each tree."""
    tag_odds: Floats
    """The lead's log odds of each word's given tag."""

    @property
    def lead_chances(self) -> Floats:
        """Shape (claims,)."""
        return self.features[self.lead_role]

    @cached_property
    def conflicts(self) -> Conflicts:
        return Conflicts.between(self.claims, self.proposals, self.kind)


def compare(trees: Sequence[Tree], predictions: Predictions) -> NetworkComparison:
    """The predictions must cover the trees' sentences."""
    batch = predictions.batch
    sentences = np.array([predictions.numbers[tree.forms] for tree in trees])
    claims = Claims.of(trees, predictions.keys)
    starts = batch.starts[sentences][claims.tree_of]
    cells = batch.cells(starts + claims.rows, starts + claims.columns)
    chances = PairChances(predictions, cells)
    claimed = np.searchsorted(chances.cells, cells)
    proposals, proposed = _proposals(predictions, chances, sentences, claims, claimed)
    return NetworkComparison(
        trees[0].kind,
        list(predictions.by_role),
        predictions.lead_role,
        claims,
        chances.features(claimed, claims.keys),
        chances.votes(claimed, claims.keys),
        chances.parse_sizes()[:, sentences],
        _sureness(predictions)[sentences],
        proposals,
        chances.labels(proposed, proposals.keys),
        chances.features(proposed, proposals.keys),
        *_check_tags(trees, predictions, sentences),
    )


def _sureness(predictions: Predictions) -> Floats:
    batch = predictions.batch
    peaks = np.maximum.reduceat(predictions.members.pairs.mean(axis=0), batch.first_cells)
    return mean_by(batch.sentence_of, peaks, len(batch.lengths))


def _proposals(
    predictions: Predictions,
    chances: PairChances,
    sentences: Indexes,
    claims: Claims,
    claimed: Indexes,
) -> tuple[Claims, Indexes]:
    """The notable attachments that each tree lacks, and their positions in `chances.cells`."""
    batch = predictions.batch
    positions, keys = chances.notable()
    words, others = batch.words_of(chances.cells[positions])
    bounds = np.searchsorted(batch.sentence_of[words], np.arange(len(batch.lengths) + 1))
    tree_of, found = expand(bounds[sentences], np.diff(bounds)[sentences])
    shape = (len(sentences), len(chances.cells), predictions.keys.covers.shape[1])
    held = np.ravel_multi_index((claims.tree_of, claimed, claims.keys), shape)
    wanted = np.ravel_multi_index((tree_of, positions[found], keys[found]), shape)
    is_new = ~np.isin(wanted, held, kind="sort")
    tree_of, found = tree_of[is_new], found[is_new]
    rows, columns = batch.positions[words[found]], batch.positions[others[found]]
    return Claims(tree_of, rows, columns, keys[found]), positions[found]


def _check_tags(
    trees: Sequence[Tree], predictions: Predictions, sentences: Indexes
) -> tuple[NDArray[np.object_], Floats]:
    """The best tag and the given tag's log odds, each (words,). An unknown tag counts as best."""
    batch, inventory = predictions.batch, predictions.inventory
    words = expand(batch.starts[sentences], batch.lengths[sentences])[1]
    chances = predictions.lead.tags[0]
    best = chances.argmax(axis=1)[words]
    given = np.array([inventory.tag_numbers.get(tag, -1) for tree in trees for tag in tree.tags])
    names = np.array(inventory.tags, object)
    return names[best], logit(chances[words, np.where(given < 0, best, given)])
