"""Everything that the corpus says of a batch's relations, before any learned model judges it."""

from parsegrade.counts.backend import CountBackend
from parsegrade.signals.semantic import pmi, textrunner, vast
from parsegrade.signals.semantic.extractions import (
    Extractions,
    argument_triples,
    frame_triples,
    look_up,
    site_triples,
    word_triples,
)
from parsegrade.signals.semantic.relations import Relations


class Observations:
    def __init__(
        self, relations: Relations, counts: CountBackend, extractions: Extractions
    ) -> None:
        self.relations = relations
        self.phrases = pmi.count_phrases(relations, counts)
        self.preposition_phrases = self.phrases.sites.take(relations.prepositions.site)
        self.verb_phrases = pmi.weakest_arguments(relations, self.phrases.arguments)
        self.word_hits, self.site_hits, self.argument_hits, self.frame_hits, samples = look_up(
            extractions.triples,
            word_triples(relations),
            site_triples(relations),
            argument_triples(relations),
            frame_triples(relations),
            vast.queries(relations),
        )
        self.arity = vast.check_arity(relations, samples)
        self.verb_textrunner, self.verb_has_triples = textrunner.score_verbs(
            relations, self.argument_hits
        )
        self.preposition_textrunner = textrunner.score_prepositions(relations, self.site_hits)
