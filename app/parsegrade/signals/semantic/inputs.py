"""The inputs of the models that turn observations into chances. One row a relation."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from parsegrade.counts.backend import Counts
from parsegrade.counts.keys import word_keys
from parsegrade.features import Floats
from parsegrade.signals.semantic.observations import Observations
from parsegrade.signals.semantic.pmi import Continuations, PhraseCounts
from parsegrade.signals.semantic.relations import RECIPIENT, SUBJECT, Relations
from parsegrade.signals.semantic.terms import CLASSES, term
from parsegrade.signals.semantic.textrunner import expected_pairs
from parsegrade.syntax.ragged import Indexes, max_by, sum_by

_ONE_HOT = np.eye(len(CLASSES), dtype=np.float32)
_BE, _OF = word_keys([term("be", "verb"), "of"])


def lift(seen: Counts, expected: Floats) -> Floats:
    """The log of a count over what a wider count predicts. Near 0 where both are small."""
    return np.log((seen + 0.5) / (expected + 0.5), dtype=np.float32)


def share(part: Counts, whole: Counts) -> Floats:
    """A smoothed ratio, element by element."""
    return (part + 0.1) / (whole + 1)


def site_inputs(seen: Observations) -> Floats:
    """Shape (sites, features): how well each site suits its preposition, by word and by class."""
    relations, hits, phrases = seen.relations, seen.site_hits, seen.phrases
    sites, prepositions = relations.sites, relations.prepositions
    head, of_class = (seen.word_hits[name][sites.word] for name in ("term", "of_class"))
    rate = share(hits["left_class"], of_class)
    class_fit = share(hits["classes"], hits["left_class"])
    class_share = share(hits["classes"], hits["right_class"])
    distance = prepositions.word[sites.preposition] - sites.word
    inputs = _stack(
        np.log1p(head),
        np.log(rate),
        lift(hits["left"], head * rate),
        lift(hits["left"], hits["passed"]),
        np.log(class_share),
        lift(hits["class_and_noun"], hits["right"] * class_share),
        lift(hits["head_and_class"], hits["left"] * class_fit),
        lift(hits["triple"], hits["left"] * share(hits["class_and_noun"], hits["left_class"])),
        np.log1p(hits["triple"]),
        sites.rank == 0,
        np.log1p(sites.rank),
        sites.verbs_passed > 0,
        np.log1p(abs(distance)),
        distance < 0,
        prepositions.set_off[sites.preposition],
        _has_amount(relations),
        _continuation_lift(phrases, phrases.objects),
        _continuation_lift(phrases, phrases.amounts) * _has_amount(relations),
        relations.terms[sites.word] == _BE,
        relations.names[sites.preposition] == _OF,
    )
    return np.hstack(
        [
            inputs,
            phrases.sites.scores,
            phrases.wider.scores,
            _ONE_HOT[relations.classes[sites.word]],
        ]
    )


def log_shares(log_odds: Floats, groups: Indexes, size: int) -> Floats:
    """The log of a softmax over each preposition's sites. The arrays are (sites,)."""
    odds = np.exp(log_odds.clip(-30, 30))
    logs: Floats = np.log(odds / sum_by(groups, odds, size)[groups], dtype=np.float32)
    return logs


def preposition_inputs(seen: Observations, log_odds: Floats, pmi_margins: Floats) -> Floats:
    """Shape (prepositions, 4). `log_odds` is (sites,) and `pmi_margins` is (prepositions,)."""
    sites, chosen = seen.relations.sites, seen.relations.prepositions.site
    own = log_shares(log_odds, sites.preposition, len(chosen))[chosen]
    return _stack(own, np.exp(own), log_odds[chosen], pmi_margins)


def argument_fit(seen: Observations) -> tuple[Floats, Floats, Floats]:
    """For each argument: its word with its verb, its class with its verb, its word in its slot."""
    hits, words = seen.argument_hits, seen.relations.arguments.word
    class_rate = share(hits["noun_class"], seen.word_hits["of_class"][words])
    return (
        lift(hits["pair"], expected_pairs(hits)),
        lift(hits["verb_and_class"], hits["verb"] * share(hits["noun_class"], hits["slot"])),
        lift(hits["noun"], seen.word_hits["term"][words] * class_rate) + np.log(class_rate),
    )


def frame_fit(seen: Observations) -> tuple[Floats, Floats]:
    """The log chance of each verb's frame, for any verb and for this one."""
    hits = seen.frame_hits
    prior = share(hits["any_verb"], hits["all_uses"])
    return np.log(prior), np.log((hits["frame"] + 3 * prior) / (hits["uses"] + 3))


def verb_inputs(seen: Observations, pmi_margins: Floats) -> Floats:
    """Shape (verbs, features). `pmi_margins` is (verbs,)."""
    verbs, arguments, arity = seen.relations.verbs, seen.relations.arguments, seen.arity
    size, is_subject = len(verbs.word), arguments.slot == SUBJECT
    has_recipient = max_by(arguments.verb, arguments.slot == RECIPIENT, size) > 0
    fits = argument_fit(seen)
    return _stack(
        *frame_fit(seen),
        np.log1p(seen.frame_hits["uses"]),
        np.log1p(seen.verb_textrunner),
        np.log(arity.score + 0.01) * arity.has_evidence,
        pmi_margins,
        verbs.arity == 1,
        verbs.arity > 2,
        verbs.subject < 0,
        verbs.passive,
        has_recipient,
        has_recipient & verbs.two_phrases,
        ~has_recipient & verbs.two_phrases & (verbs.arity < 3),
        *(sum_by(arguments.verb, fit * is_subject, size) for fit in fits),
        *(sum_by(arguments.verb, fit * ~is_subject, size) for fit in fits),
    )


def conjunction_inputs(seen: Observations, verbs: Floats, prepositions: Floats) -> Floats:
    """Shape (trees, 1), from the log odds of the verbs and the prepositions.

    Errors come together, so the product of their chances needs calibrating.
    """
    relations = seen.relations
    trees = np.append(relations.verbs.tree, relations.prepositions.tree)
    surprisals = np.logaddexp(0, -np.append(verbs, prepositions))
    total = sum_by(trees, surprisals, len(relations.conjunctions))
    return _stack(np.log(total + 0.1))


def _has_amount(relations: Relations) -> NDArray[np.bool_]:
    """Shape (sites,)."""
    objects = relations.prepositions.object[relations.sites.preposition]
    return relations.is_a("amount", objects) | relations.is_a("number", objects)


def _continuation_lift(phrases: PhraseCounts, found: Continuations) -> Floats:
    after_site = phrases.sites.hits[:, 0]
    return lift(found.here, after_site * share(found.anywhere, phrases.prepositions))


def _stack(*columns: ArrayLike) -> Floats:
    """Columns of shape (rows,) as one array of shape (rows, columns)."""
    return np.array(columns, np.float32).T
