"""The anomaly signal: how unusual each attachment is in a grammar, and whether one is better."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.errors import ParsegradeError
from parsegrade.features import Features, Table
from parsegrade.signals.anomaly.frequencies import relative_frequencies
from parsegrade.signals.anomaly.grammar import Grammar
from parsegrade.signals.anomaly.ngrams import NgramScores, Scores, greater
from parsegrade.signals.anomaly.revisions import Revision, RevisionCheck
from parsegrade.signals.anomaly.rules import TreeRules
from parsegrade.signals.protocol import SignalScores, TreeBatch
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.attachments import Attachments
from parsegrade.syntax.trees import KINDS, ROOT, Kind

_DOUBTFUL = 0.5


class AnomalyScores(SignalScores):
    """What a grammar says of one batch. `suspects`, (words,), marks those to try revising."""

    def __init__(self, arcs: Arcs, grammar: Grammar, suspects: NDArray[np.bool_]) -> None:
        self._batch, self._grammar, self._suspects = TreeRules(arcs), grammar, suspects
        self._ngrams = NgramScores(self._batch.rules, grammar.ngram_counts)
        self._check = RevisionCheck(self._batch, self._ngrams, grammar, np.flatnonzero(suspects))

    @cached_property
    def scores(self) -> dict[str, Scores]:
        """The paper's scores of each word as a dependent, by method. They are counts."""
        return {
            method: greater(getattr(self._ngrams, method).take(self._batch.as_dependent, axis=1))
            for method in ("bigram", "trigram", "all_gram", "high_gram")
        }

    @cached_property
    def features(self) -> Features:
        batch, high_gram = self._batch, self._ngrams.high_gram
        position, either = batch.as_dependent, greater(high_gram)
        counts = self.scores | {
            "high_gram_same_head": high_gram[0][position],
            "high_gram_same_mother": high_gram[1][position],
            "high_gram_left": either[position - 1],
            "high_gram_right": either[position + 1],
            "high_gram_as_head": high_gram[1][batch.as_head],
            "sisters": batch.rules.sizes[batch.governing_rule] - 4,
            "dependents": batch.rules.sizes[: len(position)] - 3,
        }
        logs = {name: np.log1p(column, dtype=np.float32) for name, column in counts.items()}
        return logs | relative_frequencies(batch, self._grammar.arc_counts.table)

    @cached_property
    def revision_features(self) -> Features:
        """Apart from the rest, since they betray whichever signal chose the suspects."""
        batch, check = self._batch, self._check
        revisions = {
            "revision_checked": self._suspects,
            "revision_flag": check.flagged,
            "revision_reattaches": check.heads != batch.arcs.heads,
            "revision_gain": check.gain,
            "removal_gain": check.removal_gain,
        }
        return {name: column.astype(np.float32) for name, column in revisions.items()}

    def attachment_table(self, attachments: Attachments) -> Table:
        return Table(
            {name: each[attachments.words] for name, each in self.revision_features.items()}
        )

    def revision(self, row: int) -> Revision | None:
        """The best of the revisions that improve on a suspect's attachment."""
        return self._check.best(row)

    def evidence(self, row: int, head: int | None) -> list[str]:
        arcs, evidence = self._batch.arcs, []
        if not (score := self.scores["high_gram"][row]):
            evidence.append("the grammar has never seen such a phrase among such neighbours")
        # A revision with no support of its own is flagged, as in the paper, but persuades nobody.
        revised = self._check.score[row]
        if self.revision(row) and self._check.heads[row] == head and revised > score:
            tree = arcs.tree_of[row]
            forms, local = arcs.trees[tree].forms, self._check.heads[row] - arcs.offsets[tree]
            place = "as the main word" if head == ROOT else f"under '{forms[local]}'"
            evidence.append(
                f"the grammar prefers it {place}, with a support of {revised:,.0f} against "
                f"{score:,.0f}"
            )
        return evidence


class Anomaly:
    """A grammar for each kind of tree that it can judge."""

    def __init__(self, grammars: Mapping[Kind, Grammar]) -> None:
        self.grammars = dict(grammars)

    @classmethod
    def load(cls, folder: Path) -> Self:
        paths = {kind: folder / f"{kind}.npz" for kind in KINDS}
        return cls({kind: Grammar.load(path) for kind, path in paths.items() if path.exists()})

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for kind, grammar in self.grammars.items():
            grammar.save(folder / f"{kind}.npz")

    def score(self, batch: TreeBatch) -> AnomalyScores:
        """Revision checking is slow, so it is kept for what the networks, if any, doubt."""
        arcs = batch.arcs
        if arcs.kind not in self.grammars:
            raise ParsegradeError(
                "unsupported-kind", f"the bundle has no grammar for {arcs.kind} trees"
            )
        suspects = np.full(len(arcs), batch.networks is None)
        if batch.networks:
            suspects[batch.attachments.words[batch.networks.lead_chances < _DOUBTFUL]] = True
        return AnomalyScores(arcs, self.grammars[arcs.kind], suspects)
