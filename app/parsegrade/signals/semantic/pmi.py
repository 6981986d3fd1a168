"""The PMI filter's discriminator phrases and their scores (Yates et al. 2006, section 2.3)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import CountBackend, Counts
from parsegrade.counts.keys import WILDCARD, phrase_keys
from parsegrade.signals.features import Floats
from parsegrade.signals.semantic.extractions import look_up
from parsegrade.signals.semantic.relations import Relations
from parsegrade.syntax.ragged import Indexes, argmax_by

_FLOOR = 1e-8
"""Added to both probabilities, so that a phrase neither seen nor expected has a PMI of 0."""
_MISSED = 2.0
"""Finding nothing is evidence only if chance alone would give this many hits."""


def pmi(phrase: Floats, independent: Floats) -> Floats:
    """Equation 1, from a phrase's probability and the product of its terms'."""
    return np.log((phrase + _FLOOR) / (independent + _FLOOR), dtype=np.float32)


class Phrases(NamedTuple):
    """One row a relation, one column a discriminator phrase."""

    hits: Counts
    scores: Floats
    has_evidence: NDArray[np.bool_]

    def take(self, rows: Indexes) -> "Phrases":
        return Phrases(self.hits[rows], self.scores[rows], self.has_evidence[rows])


def preposition_phrases(head: str, preposition: str, noun: str, on_verb: bool) -> list[str]:
    """The columns of a site's `Phrases`, spelled out."""
    start = f"{head} {preposition}"
    phrases = [start, f"{start} * {noun}", f"{start} the {noun}", f"{head} * {noun}"]
    if on_verb:
        phrases += f"{head} it {preposition} {noun}", f"{head} them {preposition} {noun}"
    return phrases


def count_phrases(relations: Relations, counts: CountBackend) -> tuple[Phrases, Phrases]:
    """Those of each site of a preposition, and those of each argument of a verb."""
    words, sites, arguments = relations.words, relations.sites, relations.arguments
    heads = sites.word
    prepositions = relations.prepositions.word[sites.preposition]
    nouns = relations.prepositions.object[sites.preposition]
    verbs = relations.verbs.word[arguments.verb]
    firsts = np.where(arguments.leads, arguments.word, verbs)
    seconds = np.where(arguments.leads, verbs, arguments.word)
    arg1, prep, arg2 = words[heads], words[prepositions], words[nouns]
    alone, of_sites, of_arguments = look_up(
        counts,
        {"word": phrase_keys(words)},
        {
            "arg1 prep": phrase_keys(arg1, prep),
            "arg1 prep * arg2": phrase_keys(arg1, prep, WILDCARD, arg2),
            "arg1 prep the arg2": phrase_keys(arg1, prep, "the", arg2),
            "arg1 * arg2": phrase_keys(arg1, WILDCARD, arg2),
            "arg1 it prep arg2": phrase_keys(arg1, "it", prep, arg2),
            "arg1 them prep arg2": phrase_keys(arg1, "them", prep, arg2),
        },
        {
            "adjacent": phrase_keys(words[firsts], words[seconds]),
            "gapped": phrase_keys(words[firsts], WILDCARD, words[seconds]),
        },
    )
    total = max(counts.total, 1)
    p = alone["word"] / np.float32(total)
    with_prep, with_noun = p[heads] * p[prepositions], p[heads] * p[nouns]
    all_three = with_prep * p[nouns]
    by_chance = np.array([with_prep, all_three, all_three, with_noun, all_three, all_three])
    hits = np.array(list(of_sites.values()))
    # "Eat it with" stands for any object, which only a verb has.
    by_chance[4:] *= (on_verb := relations.is_a("verb", heads))
    hits[4:] *= on_verb
    pairs = p[firsts] * p[seconds]
    return (
        _phrases(hits.T, by_chance.T, total),
        _phrases(np.array(list(of_arguments.values())).T, np.array([pairs, pairs]).T, total),
    )


def weakest_arguments(relations: Relations, arguments: Phrases) -> Phrases:
    """For each verb, the phrases of the argument whose scores add up to least."""
    weakness = np.where(arguments.has_evidence, -arguments.scores.sum(axis=1), -np.inf)
    weakest = argmax_by(relations.arguments.verb, weakness, len(relations.verbs.word))
    # A verb with no argument gets -1, and so the row of zeros.
    hits, scores, has_evidence = (
        np.concatenate([rows, np.zeros((1, *rows.shape[1:]), rows.dtype)])[weakest]
        for rows in (arguments.hits, arguments.scores, arguments.has_evidence)
    )
    return Phrases(hits, scores, has_evidence)


def _phrases(hits: Counts, by_chance: Floats, total: int) -> Phrases:
    has_evidence = ((hits > 0) | (by_chance >= _MISSED / total)).any(axis=1)
    return Phrases(hits, pmi(hits / np.float32(total), by_chance), np.asarray(has_evidence))
