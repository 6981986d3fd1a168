"""The semantic signal: whether what a parse says is plausible (Yates et al. 2006)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from parsegrade.features import Features, Floats, logit, sigmoid
from parsegrade.signals.protocol import SignalScores, TreeBatch
from parsegrade.signals.semantic import inputs
from parsegrade.signals.semantic.conjuncts import RelationalConjunction
from parsegrade.signals.semantic.extractions import Extractions
from parsegrade.signals.semantic.interpreter import interpret_all
from parsegrade.signals.semantic.model import SemanticModel
from parsegrade.signals.semantic.observations import Observations
from parsegrade.signals.semantic.relations import Relations
from parsegrade.signals.semantic.reports import ScoredConjunct, report
from parsegrade.signals.semantic.woodward import Woodward
from parsegrade.syntax.ragged import Indexes, argmax_by

_MODEL_FILE = "model.json"
_MUCH_LIKELIER = 1.0
"""In log odds, for a rival site to be worth a mention."""


class SemanticScores(SignalScores):
    """What the filters say of one batch."""

    def __init__(self, seen: Observations, model: SemanticModel, extractions: Extractions) -> None:
        self._seen, self._relations = seen, seen.relations
        self._woodward = Woodward(seen, model.filters, extractions)
        self._verb_pmi = model.filters.pmi("verb", seen.verb_phrases).score
        chances = model.chances
        self._sites = chances.site.log_odds(inputs.site_inputs(seen))
        self._prepositions = chances.preposition.log_odds(
            inputs.preposition_inputs(seen, self._sites, self._woodward.prepositions.score)
        )
        self._verbs = chances.verb.log_odds(inputs.verb_inputs(seen, self._verb_pmi))
        whole = inputs.conjunction_inputs(seen, self._verbs, self._prepositions)
        self.p_right: Floats = sigmoid(chances.conjunction.log_odds(whole))
        """For each tree, the chance that every conjunct is right."""

    @property
    def conjunctions(self) -> Sequence[RelationalConjunction]:
        """For each tree."""
        return self._relations.conjunctions

    def tree_scores(self) -> Floats:
        return 100 * self.p_right

    def decision(self, tree: int) -> bool:
        """Whether WOODWARD accepts the tree."""
        return bool(self._woodward.accepts[tree])

    def conjuncts(self, tree: int) -> list[ScoredConjunct]:
        return self._reports[tree]

    def breaks_arity(self, row: int) -> bool:
        """Whether the row is a verb that VAST rejects, or one of its arguments."""
        return bool(self._against_arity[row])

    @cached_property
    def features(self) -> Features:
        seen, relations, woodward = self._seen, self._relations, self._woodward
        verbs, arguments, prepositions = (
            relations.verbs,
            relations.arguments,
            relations.prepositions,
        )
        shares = inputs.log_shares(self._sites, relations.sites.preposition, len(prepositions.row))
        of_verbs: dict[str, ArrayLike] = {
            "chance": self._verbs,
            "frame": inputs.frame_fit(seen)[1],
            "vast": np.log(seen.arity.score + 0.01) * ~woodward.vast.abstains,
            "textrunner": np.log1p(seen.verb_textrunner),
            "rejected": woodward.verbs.rejects,
        }
        word_fit, class_fit, slot_fit = inputs.argument_fit(seen)
        of_arguments: dict[str, ArrayLike] = {
            "pmi": seen.phrases.arguments.scores.sum(axis=1),
            "word_fit": word_fit,
            "class_fit": class_fit,
            "slot_fit": slot_fit,
        } | {f"verb_{name}": np.take(column, arguments.verb) for name, column in of_verbs.items()}
        of_verbs |= {"pmi": self._verb_pmi, "answered": woodward.is_answered}
        of_prepositions: dict[str, ArrayLike] = {
            "chance": self._prepositions,
            "share": shares[prepositions.site],
            "pmi": woodward.prepositions.score,
            "triples": np.log1p(seen.site_hits["triple"][prepositions.site]),
            "textrunner": np.log1p(seen.preposition_textrunner),
            "rejected": woodward.prepositions.rejects,
        }
        lengths = [len(rc.words) for rc in relations.conjunctions]
        return (
            self._on_rows("verb", verbs.row, self._verbs, of_verbs)
            | self._on_rows("argument", arguments.row, self._verbs[arguments.verb], of_arguments)
            | self._on_rows("preposition", prepositions.row, self._prepositions, of_prepositions)
            | {"conjunction_chance": logit(self.p_right).repeat(lengths)}
        )

    def evidence(self, row: int, head: int | None) -> list[str]:
        evidence = [self._rejection(*each) for each in self._rejections.get(row, ())]
        sites = self._relations.sites
        evidence += [
            self._likelier_site(index, best)
            for index, best in self._likelier_sites.get(row, ())
            if sites.word[best] == head
        ]
        return list(dict.fromkeys(evidence))

    @cached_property
    def _rejections(self) -> dict[int, list[tuple[str, int]]]:
        """By row, the rejected relations that it takes part in."""
        relations, woodward = self._relations, self._woodward
        verbs, arguments = relations.verbs, relations.arguments
        rejections = defaultdict(list)
        for kind, ruling, rows, indexes in (
            ("preposition", woodward.prepositions, relations.prepositions.row, None),
            ("verb", woodward.verbs, verbs.row, None),
            ("verb", woodward.verbs, arguments.row, arguments.verb),
        ):
            indexes = np.arange(len(rows)) if indexes is None else indexes
            for row, index in np.column_stack([rows, indexes])[ruling.rejects[indexes]].tolist():
                rejections[row].append((kind, index))
        return rejections

    @cached_property
    def _likelier_sites(self) -> dict[int, list[tuple[int, int]]]:
        """By row, its prepositions, each with a site that the corpus much prefers."""
        sites, prepositions = self._relations.sites, self._relations.prepositions
        best = argmax_by(sites.preposition, self._sites, len(prepositions.row))
        is_likelier = self._sites[best] - self._sites[prepositions.site] >= _MUCH_LIKELIER
        likelier = defaultdict(list)
        for index in np.flatnonzero(is_likelier & (self._seen.phrases.sites.hits[best, 0] > 0)):
            likelier[int(prepositions.row[index])].append((int(index), int(best[index])))
        return likelier

    @cached_property
    def _against_arity(self) -> NDArray[np.bool_]:
        """Shape (words,): the verbs that VAST rejects, and their arguments."""
        verbs, arguments = self._relations.verbs, self._relations.arguments
        rejected = self._woodward.verbs.rejects & ~self._woodward.is_transitive
        rows = np.zeros(self._relations.size, np.bool_)
        rows[verbs.row[rejected]] = rows[arguments.row[rejected[arguments.verb]]] = True
        return rows

    @cached_property
    def _reports(self) -> list[list[ScoredConjunct]]:
        return report(self._seen, self._woodward)

    def _on_rows(
        self, part: str, rows: Indexes, log_odds: Floats, columns: dict[str, ArrayLike]
    ) -> Features:
        """A row with several conjuncts shows the least likely; one with none has zeros."""
        order = np.argsort(log_odds, kind="stable")
        distinct, firsts = np.unique(rows[order], return_index=True)
        table = np.zeros((len(columns) + 1, self._relations.size), np.float32)
        table[0, distinct] = 1
        table[1:, distinct] = np.array(list(columns.values()), np.float32)[:, order[firsts]]
        return dict(zip([part, *(f"{part}_{name}" for name in columns)], table, strict=True))

    def _rejection(self, kind: str, index: int) -> str:
        trees = (self._relations.verbs if kind == "verb" else self._relations.prepositions).tree
        of_kind = [conjunct for conjunct in self.conjuncts(trees[index]) if conjunct.type == kind]
        return of_kind[index - int(trees.searchsorted(trees[index]))].objection()

    def _likelier_site(self, index: int, best: int) -> str:
        sites, prepositions = self._relations.sites, self._relations.prepositions
        rc = self._relations.conjunctions[prepositions.tree[index]]
        conjunct = self._relations.preposition_conjuncts[index]
        head, noun = conjunct.args
        rival = rc.forms[head + sites.word[best] - sites.word[prepositions.site[index]]]
        phrase = f"{rc.name(conjunct)} ... {rc.forms[noun]}"
        return f"in the corpus, {phrase!r} suits {rival!r} better than {rc.forms[head]!r}"


@dataclass(frozen=True)
class Semantic:
    """One model serves both kinds of tree, since one reading has one RC."""

    model: SemanticModel
    extractions: Extractions

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(SemanticModel.load(folder / _MODEL_FILE), Extractions.load(folder))

    def save(self, folder: Path) -> None:
        self.model.save(folder / _MODEL_FILE)
        self.extractions.save(folder)

    def score(self, batch: TreeBatch) -> SemanticScores:
        """Dependency trees must be in UD. The counts are asked once."""
        seen = Observations(Relations(interpret_all(batch.arcs)), batch.counts, self.extractions)
        return SemanticScores(seen, self.model, self.extractions)
