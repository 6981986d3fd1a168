"""WOODWARD's routing of relations to filters (Yates et al. 2006, section 2.7)."""

import numpy as np

from parsegrade.signals.semantic.answering import count_answers, is_plain_question
from parsegrade.signals.semantic.extractions import Extractions
from parsegrade.signals.semantic.model import FilterDecision, FilterModels
from parsegrade.signals.semantic.observations import Observations


class Woodward:
    """Questions go to the QA filter first. Then each relation goes to the filter that suits it."""

    def __init__(self, seen: Observations, filters: FilterModels, extractions: Extractions) -> None:
        relations = seen.relations
        verbs = relations.verbs
        self.answers = np.array(
            [
                count_answers(rc, extractions) if is_plain_question(rc) else 0
                for rc in relations.conjunctions
            ]
        )
        self.prepositions = filters.pmi("preposition", seen.preposition_phrases)
        self.vast = filters.vast(seen)
        self.textrunner = filters.textrunner("verb", seen.verb_textrunner, seen.verb_has_triples)
        self.is_transitive = verbs.arity == 2
        self.is_answered = self.answers[verbs.tree] > 0
        score, abstains, rejects = (
            np.where(self.is_transitive, if_transitive, otherwise)
            for if_transitive, otherwise in zip(self.textrunner, self.vast, strict=True)
        )
        self.verbs = FilterDecision(
            np.where(self.is_answered, self.answers[verbs.tree], score).astype(np.float32),
            abstains & ~self.is_answered,
            rejects & ~self.is_answered,
        )
        self.accepts = np.ones(len(self.answers), np.bool_)
        self.accepts[verbs.tree[self.verbs.rejects]] = False
        self.accepts[relations.prepositions.tree[self.prepositions.rejects]] = False
