"""Fitting the semantic filters on parsers' mistakes. A conjunct is right if gold's RC has it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from parsegrade.counts.backend import CountBackend
from parsegrade.features import Floats
from parsegrade.signals.semantic import inputs
from parsegrade.signals.semantic.classifiers import Perceptron
from parsegrade.signals.semantic.conjuncts import Conjunct, RelationalConjunction
from parsegrade.signals.semantic.extractions import Extractions
from parsegrade.signals.semantic.interpreter import interpret, interpret_all
from parsegrade.signals.semantic.model import Chances, FilterModels, SemanticModel
from parsegrade.signals.semantic.observations import Observations
from parsegrade.signals.semantic.relations import Relations
from parsegrade.signals.semantic.signal import Semantic
from parsegrade.signals.semantic.vast import SAMPLES
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.ragged import Indexes
from parsegrade.syntax.trees import KINDS, Tree
from parsegrade.training.semantic_classifiers import Flags, fit_perceptron, fit_svm, fit_threshold

_SITE_UNITS = 32


class RankedTrees(NamedTuple):
    """A parser's trees for one sentence, best first. Dependency trees are in UD."""

    candidates: Sequence[Tree]
    gold: Tree


class LabelledRelations(NamedTuple):
    """Some relations of a batch, and whether each is right."""

    indexes: Indexes
    is_right: Flags

    def where(self, kept: Flags) -> "LabelledRelations":
        """`kept` has an entry for every relation of the batch."""
        return LabelledRelations(
            self.indexes[kept[self.indexes]], self.is_right[kept[self.indexes]]
        )


class Mistakes:
    """Candidates beside gold. A conjunct that a sentence's candidates share counts once."""

    def __init__(
        self, examples: Iterable[RankedTrees], counts: CountBackend, extractions: Extractions
    ) -> None:
        conjunctions: list[RelationalConjunction] = []
        self._golds: list[frozenset[Conjunct]] = []
        self._sentence_of: list[int] = []
        for candidates, gold in examples:
            usable = [tree for tree in candidates if len(tree) == len(gold)]
            conjunctions += map(interpret, usable)
            self._sentence_of += [len(self._golds)] * len(usable)
            self._golds.append(frozenset(interpret(gold).conjuncts))
        relations = Relations(conjunctions)
        self.seen = Observations(relations, counts, extractions)
        self.verbs = self._label(relations.verbs.tree, relations.verb_conjuncts)
        self.prepositions = self._label(
            relations.prepositions.tree, relations.preposition_conjuncts
        )
        sentences, firsts = np.unique(np.array(self._sentence_of, np.intp), return_index=True)
        wholly_right = [
            self._golds[sentence].issuperset(conjunctions[tree].conjuncts)
            for sentence, tree in zip(sentences, firsts, strict=True)
        ]
        self.first_candidates = LabelledRelations(firsts, np.array(wholly_right, np.bool_))

    def _label(self, trees: Indexes, conjuncts: Sequence[Conjunct]) -> LabelledRelations:
        sentences = [self._sentence_of[tree] for tree in trees.tolist()]
        distinct = {key: index for index, key in enumerate(zip(sentences, conjuncts, strict=True))}
        is_right = [conjunct in self._golds[sentence] for sentence, conjunct in distinct]
        return LabelledRelations(
            np.array(list(distinct.values()), np.intp), np.array(is_right, np.bool_)
        )


def fit_semantic(
    examples: Iterable[RankedTrees],
    treebank: Sequence[Tree],
    counts: CountBackend,
    extractions: Extractions,
) -> Semantic:
    """The gold trees of `treebank`, of either kind, teach where prepositions attach."""
    mistakes = Mistakes(examples, counts, extractions)
    filters = fit_filters(mistakes)
    sites = fit_sites(treebank, counts, extractions)
    return Semantic(SemanticModel(filters, fit_chances(mistakes, filters, sites)), extractions)


def refit_semantic(
    semantic: Semantic, examples: Iterable[RankedTrees], counts: CountBackend
) -> Semantic:
    """With everything that it learnt from parsers' mistakes learnt again from these."""
    mistakes = Mistakes(examples, counts, semantic.extractions)
    filters, sites = fit_filters(mistakes), semantic.model.chances.site
    return Semantic(
        SemanticModel(filters, fit_chances(mistakes, filters, sites)), semantic.extractions
    )


def fit_filters(mistakes: Mistakes) -> FilterModels:
    """Each learns from the relations on which it has evidence."""
    seen, verbs, prepositions = mistakes.seen, mistakes.verbs, mistakes.prepositions
    arity, is_transitive = seen.arity, seen.relations.verbs.arity == 2
    phrases = {
        "verb": (seen.verb_phrases, verbs),
        "preposition": (seen.preposition_phrases, prepositions),
    }
    svms = {
        name: fit_svm(*_rows(found.scores, labelled.where(found.has_evidence)))
        for name, (found, labelled) in phrases.items()
    }
    scores = {
        "verb": (seen.verb_textrunner, verbs.where(is_transitive & seen.verb_has_triples)),
        "preposition": (
            seen.preposition_textrunner,
            prepositions.where(seen.preposition_textrunner > 0),
        ),
    } | {
        name: (arity.score, verbs.where(arity.has_evidence & (arity.sample == sample)))
        for sample, name in enumerate(SAMPLES)
    }
    thresholds = {name: fit_threshold(*_rows(*scored)) for name, scored in scores.items()}
    return FilterModels(
        {name: svm for name, svm in svms.items() if svm is not None},
        {name: value for name, value in thresholds.items() if value is not None},
    )


def fit_sites(
    treebank: Sequence[Tree], counts: CountBackend, extractions: Extractions
) -> Perceptron:
    """Each gold attachment against the sites that it was preferred to."""
    by_kind = ([tree for tree in treebank if tree.kind == kind] for kind in KINDS)
    conjunctions = [rc for trees in by_kind if trees for rc in interpret_all(Arcs.of(trees))]
    seen = Observations(Relations(conjunctions), counts, extractions)
    rivalry = seen.relations.sites.preposition
    is_chosen = seen.relations.prepositions.site[rivalry] == np.arange(len(rivalry))
    contested = np.bincount(rivalry)[rivalry] > 1
    return fit_perceptron(inputs.site_inputs(seen)[contested], is_chosen[contested], _SITE_UNITS)


def fit_chances(mistakes: Mistakes, filters: FilterModels, sites: Perceptron) -> Chances:
    """The whole is calibrated on first candidates, which are what users send."""
    seen = mistakes.seen
    preposition_inputs = inputs.preposition_inputs(
        seen,
        sites.log_odds(inputs.site_inputs(seen)),
        filters.pmi("preposition", seen.preposition_phrases).score,
    )
    verb_inputs = inputs.verb_inputs(seen, filters.pmi("verb", seen.verb_phrases).score)
    prepositions = fit_perceptron(*_rows(preposition_inputs, mistakes.prepositions))
    verbs = fit_perceptron(*_rows(verb_inputs, mistakes.verbs))
    whole = inputs.conjunction_inputs(
        seen, verbs.log_odds(verb_inputs), prepositions.log_odds(preposition_inputs)
    )
    return Chances(
        sites, prepositions, verbs, fit_perceptron(*_rows(whole, mistakes.first_candidates))
    )


def _rows(inputs: Floats, labelled: LabelledRelations) -> tuple[Floats, Flags]:
    return inputs[labelled.indexes], labelled.is_right
