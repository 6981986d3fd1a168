"""Affinity: whether a corpus bears out each head-argument pair (Bansal & Klein 2011)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from parsegrade.counts.backend import CountBackend
from parsegrade.features import Features, Floats
from parsegrade.signals.affinity.model import AffinityModel, CountFeatures, configurations
from parsegrade.signals.affinity.pairs import Indexes, WordPairs, Words, rival_heads
from parsegrade.signals.affinity.queries import AFFINITY, PARAPHRASES, UNIGRAMS, slots
from parsegrade.signals.protocol import SignalScores, TreeBatch
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.ragged import sum_by
from parsegrade.syntax.trees import KINDS, ROOT, Kind

_RIVALS = 2
_HOPELESS = 3.5
"""A rival whose prior is this far below the head's is not looked up."""
_UNRIVALLED = 8.0
"""The margin where there is no rival, and the bound on all others."""
_WORTH_TELLING = 0.5
_NOTABLE_LIFT = 2.0
"""Evidence quotes only phrases that are this many times commoner than by chance."""


@dataclass(frozen=True)
class Affinity:
    models: Mapping[Kind, AffinityModel]

    @classmethod
    def load(cls, folder: Path) -> Self:
        paths = {kind: folder / f"{kind}.npz" for kind in KINDS}
        return cls(
            {kind: AffinityModel.load(path) for kind, path in paths.items() if path.exists()}
        )

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for kind, model in self.models.items():
            model.save(folder / f"{kind}.npz")

    def score(self, batch: TreeBatch) -> "AffinityScores":
        """Weigh each attachment and its likeliest rivals, with one look-up."""
        arcs, counts = batch.arcs, batch.counts
        model = self.models[arcs.kind]
        words = Words.of(arcs, model.templates.vocabulary)
        rows = np.flatnonzero(words.scored & (arcs.heads != ROOT))
        heads = np.column_stack([arcs.heads[rows], rival_heads(arcs)[rows]])
        line, place = np.nonzero(heads != ROOT)
        priors: Floats = np.full(heads.shape, -np.inf, np.float32)
        priors[line, place] = model.prior(words, words.pairs(rows[line], heads[line, place]))

        ranked = np.argsort(-priors[:, 1:], axis=1, kind="stable")[:, :_RIVALS] + 1
        chosen = np.column_stack([np.zeros(len(rows), np.intp), ranked])
        heads, priors = np.take_along_axis(heads, chosen, 1), np.take_along_axis(priors, chosen, 1)
        line, place = np.nonzero(priors > priors[:, :1] - _HOPELESS)
        pairs = words.pairs(rows[line], heads[line, place])
        own_and_rivals = np.full((len(arcs), 1 + _RIVALS), -1)
        own_and_rivals[rows[line], place] = np.arange(len(line))
        counted = model.weigh(words, pairs, counts)
        return AffinityScores(
            arcs, model, words, pairs, priors[line, place], counted, own_and_rivals
        )

    def pair_scores(
        self, arcs: Arcs, counts: CountBackend, dependents: Indexes, heads: Indexes
    ) -> Floats:
        """The `total` that each of the rows `dependents` would have under the row in `heads`."""
        model = self.models[arcs.kind]
        words = Words.of(arcs, model.templates.vocabulary)
        scored = words.scored[dependents] & (heads != ROOT)
        pairs = words.pairs(dependents[scored], heads[scored])
        counted = model.weigh(words, pairs, counts)
        totals = np.zeros(scored.shape, np.float32)
        totals[scored] = model.prior(words, pairs) + counted.affinity + counted.paraphrase
        return totals


@dataclass(frozen=True)
class AffinityScores(SignalScores):
    _arcs: Arcs
    _model: AffinityModel
    _words: Words
    _pairs: WordPairs
    _priors: Floats
    _counted: CountFeatures
    _own_and_rivals: Indexes
    """For each row, its own pair and then its rivals'; -1 for none."""

    @cached_property
    def features(self) -> Features:
        """Higher is better, and 0 for roots and punctuation. A margin is over the best rival."""
        own, rival = self._own_and_rivals[:, 0], self._best_rivals
        affinity, paraphrase = self._parts
        totals, by_counts = self._totals, affinity + paraphrase
        scored = own >= 0
        margins = np.where(rival >= 0, totals[own] - totals[rival], _UNRIVALLED * scored)
        attested = self._counted.counts[:, len(UNIGRAMS) :] > 0
        columns = {
            "affinity": affinity[own],
            "paraphrase": paraphrase[own],
            "total": totals[own],
            "log_probability": -np.logaddexp(0, -totals[own]) * scored,
            "margin": margins.clip(-_UNRIVALLED, _UNRIVALLED),
            "count_margin": (by_counts[own] - by_counts[rival]) * (rival >= 0),
            "attested": np.append(attested.mean(axis=1)[self._counted.lines], 0)[own],
            "prepositional": np.append(self._pairs.marked, 0)[own],
        }
        return {name: column.astype(np.float32) for name, column in columns.items()}

    def tree_features(self) -> Features:
        arcs, names = self._arcs, ("affinity", "paraphrase", "total")
        return {
            f"count_{n}": sum_by(arcs.tree_of, self.features[n], len(arcs.trees)) for n in names
        }

    def evidence(self, row: int, head: int | None) -> list[str]:
        """The count that speaks most for `head`, if it was looked up and the counts prefer it."""
        own, *rivals = self._own_and_rivals[row].tolist()
        rival = next((n for n in rivals if n >= 0 and self._pairs.heads[n] == head), None)
        if rival is None or (query := self._telling_query(own, rival)) is None:
            return []
        name = self._arcs.words[self._pairs.heads[rival]]
        sentence = f"'{name}' fits better: the corpus has {self._describe(rival, query)}"
        if query < len(AFFINITY):
            sentence += f", but {self._describe(own, query)}"
        return [sentence]

    def _telling_query(self, own: int, rival: int) -> int | None:
        by_counts = sum(part[rival] - part[own] for part in self._parts)
        if min(self._totals[rival] - self._totals[own], by_counts) < _WORTH_TELLING:
            return None
        counted, shared = self._counted, slice(len(AFFINITY))  # Paraphrases differ by pair.
        lines = counted.lines[[own, rival]]
        our_lifts, lifts = counted.counts[lines] / np.maximum(counted.expected[lines], 1e-9)
        our_weights, gains = counted.weights[lines]
        gains[shared] -= our_weights[shared]
        gains *= lifts >= _NOTABLE_LIFT
        gains[shared] *= lifts[shared] > our_lifts[shared]
        return int(gains.argmax()) if gains.max() > 0 else None

    @cached_property
    def _slots(self) -> dict[str, Indexes]:
        return slots(self._pairs)

    @cached_property
    def _classes(self) -> Indexes:
        return np.asarray(self._model.templates.classes[configurations(self._words, self._pairs)])

    @cached_property
    def _parts(self) -> tuple[Floats, Floats]:
        """By pair, with a last 0 that -1 points to."""
        zero = np.float32(0)
        return np.append(self._counted.affinity, zero), np.append(self._counted.paraphrase, zero)

    @cached_property
    def _totals(self) -> Floats:
        return np.append(self._priors, np.float32(0)) + self._parts[0] + self._parts[1]

    @cached_property
    def _best_rivals(self) -> Indexes:
        """Shape (words,): the pair of each word's strongest rival, or -1."""
        rivals = self._own_and_rivals[:, 1:]
        best = np.where(rivals >= 0, self._totals[rivals], -np.inf).argmax(axis=1)
        return np.asarray(rivals[np.arange(len(rivals)), best])

    def _describe(self, position: int, query: int) -> str:
        words, templates = self._arcs.words, self._model.templates
        spelling = {letter: words[rows[position]] for letter, rows in self._slots.items()}
        if query < len(AFFINITY):
            letters = AFFINITY[query]
        else:
            cell = self._classes[position], query - len(AFFINITY)
            letters = PARAPHRASES[templates.positions[cell]]
            spelling["c"] = templates.context_words[templates.contexts[cell]]
        phrase = " ".join(spelling.get(letter, letter) for letter in letters.split())
        line = self._counted.lines[position]
        count, expected = self._counted.counts[line, query], self._counted.expected[line, query]
        if not count:
            return f"'{phrase}' seldom or never"
        by_chance = f"{expected:,.0f}" if expected >= 1 else "under 1"
        times = "once" if count == 1 else f"{count:,.0f} times"
        return f"'{phrase}' {times} ({by_chance} by chance)"
