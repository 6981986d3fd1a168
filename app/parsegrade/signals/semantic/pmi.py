"""The PMI filter's discriminator phrases and their scores (Yates et al. 2006, section 2.3)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import CountBackend, Counts, Keys
from parsegrade.counts.keys import phrase_keys
from parsegrade.signals.features import Floats
from parsegrade.signals.semantic.extractions import look_up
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
_VERB_PATTERNS = ("first second", "first * second")
"""The noun is first if it is the subject, and otherwise the verb is."""
_WIDER_PATTERNS = (
    "arg1 it prep",
    "arg1 them prep",
    "arg1 * prep",
    "arg1 * * prep",
    "arg1 * * arg2",
    "arg1 * * * arg2",
)
"""Not the paper's. They are found in a corpus too small for its phrases."""
_OBJECT_PATTERNS = ("prep arg2", "prep * arg2")
_AMOUNT_PATTERNS = ("prep 0", "prep $", "prep * 0")
"""What any amount of money or other number looks like, once folded."""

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
    heads = sites.word
    prepositions = relations.prepositions.word[sites.preposition]
    nouns = relations.prepositions.object[sites.preposition]
    verbs = relations.verbs.word[arguments.verb]
    firsts = np.where(arguments.leads, arguments.word, verbs)
    seconds = np.where(arguments.leads, verbs, arguments.word)
    site_terms = {"arg1": heads, "prep": prepositions, "arg2": nouns}
    asked = (
        (_PREPOSITION_PATTERNS, site_terms),
        (_WIDER_PATTERNS, site_terms),
        (_VERB_PATTERNS, {"first": firsts, "second": seconds}),
    )
    continuations = [
        [start + pattern for pattern in patterns]
        for patterns in (_OBJECT_PATTERNS, _AMOUNT_PATTERNS)
        for start in ("arg1 ", "")
    ]
    alone, *found = look_up(
        counts,
        {"word": phrase_keys(words)},
        *(_keys(patterns, terms, words) for patterns, terms in asked),
        *(_keys(patterns, site_terms, words) for patterns in continuations),
    )
    total = max(counts.total, 1)
    p_word, on_verb = alone["word"] / np.float32(total), relations.is_a("verb", heads)
    of_sites, wider, of_arguments = (
        _phrases(hits, {name: p_word[at] for name, at in terms.items()}, on_verb, total)
        for hits, (_, terms) in zip(found, asked, strict=False)
    )
    sums = [np.sum(list(hits.values()), axis=0) for hits in found[len(asked) :]]
    objects, amounts = Continuations(*sums[:2]), Continuations(*sums[2:])
    return PhraseCounts(
        of_sites, wider, of_arguments, alone["word"][prepositions], objects, amounts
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


def _keys(patterns: Sequence[str], terms: dict[str, Indexes], words: Keys) -> dict[str, Keys]:
    slots = {name: words[at] for name, at in terms.items()}
    return {
        pattern: phrase_keys(*(slots.get(slot, slot) for slot in pattern.split()))
        for pattern in patterns
    }


def _phrases(
    found: dict[str, Counts], p_terms: dict[str, Floats], on_verb: NDArray[np.bool_], total: int
) -> Phrases:
    hits = np.array(list(found.values()))
    by_chance = np.ones_like(hits)
    for row, pattern in enumerate(found):
        for slot in pattern.split():
            if slot in p_terms:
                by_chance[row] *= p_terms[slot]
            elif slot in ("it", "them"):  # They stand for any object, which only a verb has.
                by_chance[row] *= on_verb
                hits[row] *= on_verb
    has_evidence = np.any((hits > 0) | (by_chance >= _MISSED / total), axis=0)
    return Phrases(hits.T, pmi(hits / np.float32(total), by_chance).T, np.asarray(has_evidence))
