"""The Verb Arity Sampling Test (Yates et al. 2006, section 2.4).

Training takes the samples, so that here they are only looked up. Where the corpus has too few
sentences with the paper's phrase, the sample is widened to every use of the verb.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Counts, Keys
from parsegrade.counts.keys import word_keys
from parsegrade.counts.patterns import PREPOSITIONS
from parsegrade.features import Floats
from parsegrade.signals.semantic.conjuncts import Conjunct, RelationalConjunction
from parsegrade.signals.semantic.extractions import triple_keys
from parsegrade.signals.semantic.relations import Relations
from parsegrade.syntax.ragged import Indexes

SAMPLES = ("but it|they {}", "{}", "which it|they {}", "{} ARG")
"""The intransitive check's phrase and its back-off, and then the ditransitive check's."""
BUT_IT, ANY_USE, WHICH_IT, WITH_COMPLEMENT = range(4)

_TOO_FEW = 10
_SAMPLE_KEYS = word_keys(SAMPLES)
_SENTENCES, _EXTRACTIONS = word_keys(["<sentences>"]), word_keys(["<extractions>"])


def ditransitive_score(extractions: Counts, filtered_sentences: Counts) -> Floats:
    """Equation 2. The arrays are (verbs,)."""
    return extractions / filtered_sentences


def intransitive_score(extractions: Counts, sentences: Counts) -> Floats:
    """Equation 3. The arrays are (verbs,)."""
    return 1 - extractions / sentences


class Arity(NamedTuple):
    """The test of each verb conjunct."""

    sample: Indexes
    sentences: Counts
    extractions: Counts
    score: Floats
    has_evidence: NDArray[np.bool_]
    """Never for a strictly transitive verb, which is not checked."""


def sample_keys(verbs: Keys, samples: Indexes) -> dict[str, Keys]:
    sample = _SAMPLE_KEYS[samples]
    return triple_keys(
        len(verbs), sentences=(sample, verbs, _SENTENCES), extractions=(sample, verbs, _EXTRACTIONS)
    )


def queries(relations: Relations) -> dict[str, Keys]:
    """Shape (2 * verbs,): every verb's sample in the paper, and then every verb's wider one."""
    exact = np.where(relations.verbs.arity == 1, BUT_IT, WHICH_IT)
    verbs = relations.terms[relations.verbs.word]
    return sample_keys(np.concatenate([verbs, verbs]), np.concatenate([exact, exact + 1]))


def check_arity(relations: Relations, hits: dict[str, Counts]) -> Arity:
    arity = relations.verbs.arity
    backs_off = hits["sentences"][: len(arity)] <= _TOO_FEW
    chosen = np.arange(len(arity)) + len(arity) * backs_off
    sentences = hits["sentences"][chosen]
    extractions = np.minimum(hits["extractions"][chosen], sentences)
    seen = np.maximum(sentences, 1)
    return Arity(
        np.where(arity == 1, BUT_IT, WHICH_IT) + backs_off,
        sentences,
        extractions,
        np.where(
            arity == 1, intransitive_score(extractions, seen), ditransitive_score(extractions, seen)
        ),
        (arity != 2) & (sentences > _TOO_FEW),
    )


def samples_of(rc: RelationalConjunction, conjunct: Conjunct) -> Iterator[tuple[int, bool]]:
    """The samples that a verb of the corpus belongs to, and whether it is an extraction in each."""
    verb, complements = conjunct.naming[0], conjunct.args[1:]
    if complements:
        yield WITH_COMPLEMENT, len(complements) > 1
    if conjunct.passive:
        return
    yield ANY_USE, bool(complements)
    start = verb
    while start and rc.functions.roles[start - 1] == "auxiliary":  # "Which it is producing".
        start -= 1
    if start > 1 and rc.words[start - 1] in ("it", "they"):
        is_followed = any(word > verb for word in complements)
        if rc.words[start - 2] == "but":
            yield BUT_IT, is_followed
        elif rc.words[start - 2] == "which" and rc.words[max(start - 3, 0)] not in PREPOSITIONS:
            yield WHICH_IT, is_followed
