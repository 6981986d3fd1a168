"""The question-answering filter (Yates et al. 2006, section 2.6).

A variable ranges over its noun and that noun's hyponyms; a verb keeps the values that the table of
triples relates. A pronoun or an unstated argument matches anything.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Keys
from parsegrade.counts.keys import phrase_keys, word_keys
from parsegrade.signals.semantic import english
from parsegrade.signals.semantic.conjuncts import UNSTATED, Conjunct, RelationalConjunction
from parsegrade.signals.semantic.extractions import ANY, Extractions
from parsegrade.signals.semantic.relations import verb_term
from parsegrade.signals.semantic.terms import term

_OTHER_INSTANCES = 4
"""Of a noun that is not the one asked for."""


class _Constraint(NamedTuple):
    subject: int
    verb: str
    complement: int


def is_plain_question(rc: RelationalConjunction) -> bool:
    """A question with no preposition: the only kind that WOODWARD tries to answer."""
    return rc.words[-1] == "?" and all(c.type != "preposition" for c in rc.conjuncts)


def count_answers(rc: RelationalConjunction, extractions: Extractions) -> int:
    """The values of the variable asked for that satisfy every conjunct; 0 if none is known.

    Where that variable is only "who" or "what", or there is none, an answer counts as 1.
    """
    asked = _asked_variable(rc)
    verbs = [conjunct for conjunct in rc.conjuncts if conjunct.type == "verb"]
    constraints = []
    for conjunct in verbs:
        if (asked_noun := _identified(rc, conjunct, asked)) is not None:
            asked = asked_noun
            continue
        subject, *complements = conjunct.args
        verb = verb_term(rc, conjunct)
        constraints += [_Constraint(subject, verb, word) for word in complements or [UNSTATED]]
    variables = {word for each in constraints for word in (each.subject, each.complement)}
    domains = {word: _domain(rc, word, word == asked, extractions) for word in variables | {asked}}
    if not constraints:  # "What are planets?" is answered by the hyponyms alone.
        return len(domains[asked]) if verbs and domains[asked] is not ANY else 0
    allowed = [
        _related(domains[subject], verb, domains[complement], extractions)
        for subject, verb, complement in constraints
    ]
    alive: dict[int, Any] = {
        word: np.ones(len(domain), np.bool_) for word, domain in domains.items()
    }
    for _ in constraints:  # Enough rounds for a value's loss to reach every variable.
        for (subject, _verb, complement), pairs in zip(constraints, allowed, strict=True):
            left = pairs & alive[subject][:, None] & alive[complement]
            if not left.any():
                return 0
            alive[subject], alive[complement] = left.any(axis=1), left.any(axis=0)
    return int(alive[asked].sum())


def _asked_variable(rc: RelationalConjunction) -> int:
    """The word "who" itself, or the noun of "which country"."""
    typed = {conjunct.args[0] for conjunct in rc.conjuncts if conjunct.type == "type"}
    for at, word in enumerate(rc.words):
        if word in english.QUESTION_WORDS:
            return next((w for w in (at, rc.functions.heads[at]) if w in typed), UNSTATED)
    return UNSTATED


def _identified(rc: RelationalConjunction, conjunct: Conjunct, asked: int) -> int | None:
    """The noun that a copula equates with "what", as in "What are oil producing states?"."""
    categories = rc.functions.categories
    if rc.words[conjunct.naming[0]] not in english.BE or len(conjunct.args) != 2:
        return None
    first, second = conjunct.args
    is_equation = first == asked != UNSTATED and categories[first] == "pronoun"
    return second if is_equation and categories[second] == "noun" else None


def _domain(rc: RelationalConjunction, word: int, is_asked: bool, extractions: Extractions) -> Keys:
    category = rc.functions.categories[word]
    if word == UNSTATED or category == "pronoun":
        return ANY
    own = term(rc.words[word], category)
    instances = extractions.hyponyms.get(own, ()) if category == "noun" else ()
    return word_keys(instances if is_asked else [own, *instances[:_OTHER_INSTANCES]])


def _related(
    subjects: Keys, verb: str, complements: Keys, extractions: Extractions
) -> NDArray[np.bool_]:
    """Shape (subjects, complements): which pairs the verb relates.

    A triple must have its two halves, or it is a hash's fluke.
    """
    keys = phrase_keys(np.append(subjects, ANY)[:, None], verb, np.append(complements, ANY))
    seen = extractions.triples.lookup(keys) > 0
    lefts, rights = seen[:-1, -1] | (subjects == ANY), seen[-1, :-1] | (complements == ANY)
    related: NDArray[np.bool_] = seen[:-1, :-1] & lefts[:, None] & rights
    return related
