"""The PMI filter's discriminator phrases and their scores (Yates et al. 2006, section 2.3)."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import CountBackend, Counts
from parsegrade.counts.keys import phrase_keys
from parsegrade.features import Floats
from parsegrade.signals.semantic.extractions import look_up
from parsegrade.signals.semantic.patterns import Patterns
from parsegrade.signals.semantic.relations import Relations
from parsegrade.syntax.ragged import Indexes, argmax_by

_PREPOSITION_PATTERNS = (
    "arg1 prep",
    "arg1 prep * arg2",
    "arg1 prep the arg2",
    "arg1 * arg2",
    "arg1 it prep arg2",
    "arg1 them prep arg2",
)
_WIDER_PATTERNS = (
    "arg1 it prep",
    "arg1 them prep",
    "arg1 * prep",
    "arg1 * * prep",
    "arg1 * * arg2",
    "arg1 * * * arg2",
)
"""Not the paper's. They are found in a corpus too small for its phrases."""
_CONTINUATIONS = ("prep arg2", "prep * arg2", "prep 0", "prep $", "prep * 0")
"""By the object, and then by any amount: a folded number is `0`."""
_OF_SITES = Patterns(
    "arg1 prep arg2",
    *_PREPOSITION_PATTERNS,
    *_WIDER_PATTERNS,
    *(f"arg1 {pattern}" for pattern in _CONTINUATIONS),
    *_CONTINUATIONS,
)
_PAPERS, _WIDER, _HERE, _ANYWHERE = slice(6), slice(6, 12), slice(12, 17), slice(17, None)
_WITH_PRONOUN = slice(4, 8)
"""Here "it" and "them" stand for any object, which only a verb has."""
_OF_ARGUMENTS = Patterns("first second", "first second", "first * second")
"""The noun is first if it is the subject, and otherwise the verb is."""

_FLOOR = 1e-8
"""Added to both probabilities, so that a phrase neither seen nor expected has a PMI of 0."""
_MISSED = 2.0
"""Finding nothing is evidence only if chance alone would give this many hits."""


def pmi(phrase: Floats, independent: Floats) -> Floats:
    """Equation 1, element by element, from a phrase's probability and its terms' product."""
    return np.log((phrase + _FLOOR) / (independent + _FLOOR), dtype=np.float32)


class Phrases(NamedTuple):
    """One row a relation, one column a discriminator phrase."""

    hits: Counts
    scores: Floats
    has_evidence: NDArray[np.bool_]

    def take(self, rows: Indexes) -> "Phrases":
        return Phrases(self.hits[rows], self.scores[rows], self.has_evidence[rows])


class Continuations(NamedTuple):
    """How often something follows each site's preposition: after that site, and anywhere."""

    here: Counts
    anywhere: Counts


class PhraseCounts(NamedTuple):
    """All but `arguments` are by site."""

    sites: Phrases
    wider: Phrases
    arguments: Phrases
    prepositions: Counts
    objects: Continuations
    amounts: Continuations


def preposition_phrases(head: str, preposition: str, noun: str, on_verb: bool) -> list[str]:
    """The columns of a site's `Phrases`, spelled out."""
    start = f"{head} {preposition}"
    phrases = [start, f"{start} * {noun}", f"{start} the {noun}", f"{head} * {noun}"]
    if on_verb:
        phrases += f"{head} it {preposition} {noun}", f"{head} them {preposition} {noun}"
    return phrases


def count_phrases(relations: Relations, counts: CountBackend) -> PhraseCounts:
    words, sites, arguments = relations.words, relations.sites, relations.arguments
    prepositions, verbs = relations.prepositions, relations.verbs.word[arguments.verb]
    site_terms = np.array(
        [sites.word, prepositions.word[sites.preposition], prepositions.object[sites.preposition]]
    )
    pairs = np.where(arguments.leads, [arguments.word, verbs], [verbs, arguments.word])
    queries = {
        "words": phrase_keys(words),
        "sites": _OF_SITES.keys(words[site_terms]),
        "arguments": _OF_ARGUMENTS.keys(words[pairs]),
    }
    alone, hits, pair_hits = look_up(counts, queries)[0].values()
    total = max(counts.total, 1)
    p_word = alone / np.float32(total)
    by_chance = _OF_SITES.by_chance(p_word[site_terms])
    on_verb = relations.is_a("verb", sites.word)
    hits[_WITH_PRONOUN] *= on_verb
    by_chance[_WITH_PRONOUN] *= on_verb
    here, anywhere = hits[_HERE], hits[_ANYWHERE]
    return PhraseCounts(
        _phrases(hits[_PAPERS], by_chance[_PAPERS], total),
        _phrases(hits[_WIDER], by_chance[_WIDER], total),
        _phrases(pair_hits, _OF_ARGUMENTS.by_chance(p_word[pairs]), total),
        alone[site_terms[1]],
        Continuations(here[:2].sum(axis=0), anywhere[:2].sum(axis=0)),
        Continuations(here[2:].sum(axis=0), anywhere[2:].sum(axis=0)),
    )


def weakest_arguments(relations: Relations, arguments: Phrases) -> Phrases:
    """For each verb, the phrases of the argument whose scores add up to least."""
    weakness = np.where(arguments.has_evidence, -arguments.scores.sum(axis=1), -np.inf)
    weakest = argmax_by(relations.arguments.verb, weakness, len(relations.verbs.word))
    # A verb with no argument gets -1, and so the row of zeros.
    columns: list[NDArray[Any]] = [
        np.concatenate([rows, np.zeros((1, *rows.shape[1:]), rows.dtype)])[weakest]
        for rows in (arguments.hits, arguments.scores, arguments.has_evidence)
    ]
    return Phrases(*columns)


def _phrases(hits: Counts, by_chance: Floats, total: int) -> Phrases:
    """`hits` and `by_chance` are (phrases, relations), the transpose of the result."""
    has_evidence = np.any((hits > 0) | (by_chance >= _MISSED / total), axis=0)
    return Phrases(hits.T, pmi(hits / np.float32(total), by_chance).T, np.asarray(has_evidence))
