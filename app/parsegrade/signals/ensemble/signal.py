"""The ensemble signal: candidates against the members' parses and the critic's probabilities."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from parsegrade.signals.ensemble.claims import UNSCORED, Claims, Keys
from parsegrade.signals.ensemble.inventory import load_inventories
from parsegrade.signals.ensemble.lexicon import Lexicon
from parsegrade.signals.ensemble.panel import Panel
from parsegrade.signals.ensemble.parsing import best_tags, best_trees
from parsegrade.signals.ensemble.poll import Poll
from parsegrade.signals.ensemble.text import Text
from parsegrade.signals.features import Features, Floats, logit
from parsegrade.syntax.ragged import Indexes, expand, sum_by
from parsegrade.syntax.trees import Kind, Tree


@dataclass(frozen=True)
class EnsembleScores:
    """The candidates' attachments, and **proposals**: notable attachments that they lack."""

    size: int
    """The number of members."""
    agreement: Floats
    """For each tree, the members' mean F-score against it."""
    claims: Claims
    features: Features
    proposals: Claims
    proposal_labels: NDArray[np.object_]
    proposal_features: Features
    best_tags: NDArray[np.object_]
    """The critic's, for each word of each tree."""
    tag_odds: Floats
    """The critic's log odds of each word's given tag."""

    def evidence(self, attachment: int) -> list[str]:
        votes, critic = (self.features[name].item(attachment) for name in ("votes", "critic"))
        return [
            f"{round(votes * self.size)} of {self.size} ensemble parsers agree",
            f"the critic gives it a chance of {'under ' * (critic < 0.01)}{max(critic, 0.01):.0%}",
        ]


class Ensemble:
    def __init__(self, folder: Path) -> None:
        self.lexicon = Lexicon.load(folder / "lexicon.npz")
        self.inventories = load_inventories(folder)
        self.keys = {kind: Keys(inventory, kind) for kind, inventory in self.inventories.items()}
        self.critic = Panel(folder / "critic")
        self.members = Panel(folder / "members")


class Hearing:
    """The networks' reading of some sentences, against which any of their trees can be scored."""

    def __init__(
        self, ensemble: Ensemble, sentences: Iterable[tuple[str, ...]], kind: Kind
    ) -> None:
        self._numbers = {forms: number for number, forms in enumerate(dict.fromkeys(sentences))}
        self._inventory, self._keys = ensemble.inventories[kind], ensemble.keys[kind]
        self._text = Text(list(self._numbers), ensemble.lexicon)
        self._critic = ensemble.critic.read(self._text, kind)
        self._members = ensemble.members.read(self._text, kind)

    @cached_property
    def trees(self) -> dict[tuple[str, ...], Tree]:
        """The critic's own tree for each sentence."""
        return dict(zip(self._numbers, best_trees(self._critic, self._inventory), strict=True))

    @cached_property
    def tags(self) -> dict[tuple[str, ...], tuple[str, ...]]:
        return dict(zip(self._numbers, best_tags(self._critic, self._inventory), strict=True))

    def score(self, trees: Sequence[Tree]) -> EnsembleScores:
        sentences = np.array([self._numbers[tree.forms] for tree in trees])
        claims = Claims.of(trees, self._keys)
        starts = self._text.starts[sentences][claims.tree_of]
        cells = self._text.cells(starts + claims.rows, starts + claims.columns)
        poll = Poll(self._critic, self._members, self._keys, cells)
        claimed = np.searchsorted(poll.cells, cells)
        proposals, proposed = self._proposals(poll, sentences, claims, claimed)
        votes = poll.votes(claimed, claims.keys)
        return EnsembleScores(
            len(votes),
            mean_f_score(votes, claims, poll.parse_sizes()[:, sentences]),
            claims,
            poll.features(claimed, claims.keys),
            proposals,
            poll.labels(proposed, proposals.keys),
            poll.features(proposed, proposals.keys),
            *self._check_tags(trees, sentences),
        )

    def _proposals(
        self, poll: Poll, sentences: Indexes, claims: Claims, claimed: Indexes
    ) -> tuple[Claims, Indexes]:
        text = self._text
        positions, keys = poll.notable()
        words, others = text.words_of(poll.cells[positions])
        bounds = np.searchsorted(text.sentence_of[words], np.arange(len(text.lengths) + 1))
        tree_of, found = expand(bounds[sentences], np.diff(bounds)[sentences])
        shape = (len(sentences), len(poll.cells), self._keys.covers.shape[1])
        held = np.ravel_multi_index((claims.tree_of, claimed, claims.keys), shape)
        wanted = np.ravel_multi_index((tree_of, positions[found], keys[found]), shape)
        is_new = ~np.isin(wanted, held, kind="sort")
        tree_of, found = tree_of[is_new], found[is_new]
        rows, columns = text.positions[words[found]], text.positions[others[found]]
        return Claims(tree_of, rows, columns, keys[found]), positions[found]

    def _check_tags(
        self, trees: Sequence[Tree], sentences: Indexes
    ) -> tuple[NDArray[np.object_], Floats]:
        """A tag that the critic does not know is given the benefit of the doubt."""
        words = expand(self._text.starts[sentences], self._text.lengths[sentences])[1]
        chances = self._critic.tags[0]
        best = chances.argmax(axis=1)[words]
        numbers = {tag: number for number, tag in enumerate(self._inventory.tags)}
        given = np.array([numbers.get(tag, -1) for tree in trees for tag in tree.tags])
        names = np.array(self._inventory.tags, object)
        return names[best], logit(chances[words, np.where(given < 0, best, given)])


def mean_f_score(votes: NDArray[np.bool_], claims: Claims, parse_sizes: Floats) -> Floats:
    """Reichart & Rappoport's equation 1, with the candidate as the parse compared with the rest.

    `votes` is (members, claims) and `parse_sizes` is (members, trees).
    """
    trees = parse_sizes.shape[1]
    matched = np.stack([sum_by(claims.tree_of, row, trees) for row in votes])
    totals = parse_sizes + sum_by(claims.tree_of, claims.keys != UNSCORED, trees)
    scores: Floats = np.where(totals > 0, 200 * matched / totals.clip(1), 100).mean(axis=0)
    return scores
