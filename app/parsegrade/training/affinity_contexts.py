"""Mining the context words of paraphrase features (Bansal & Klein 2011, section 2.2)."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import CountBackend, Keys
from parsegrade.counts.keys import phrase_keys, word_keys
from parsegrade.signals.affinity.model import Templates, configurations
from parsegrade.signals.affinity.pairs import Indexes, TagLexicon, WordPairs, Words
from parsegrade.signals.affinity.queries import CONTEXTS, PARAPHRASES, paraphrase_keys, slots
from parsegrade.syntax.arcs import Arcs

_MIN_CLASS = 60
"""The gold pairs that a configuration needs for a class of its own."""
_CANDIDATES = 100
_SAMPLE = 600
_UNMARKED_CONTEXTS = 4
"""Look-ups are spent where they decide most: on prepositions."""


def mine_templates(
    arcs: Arcs,
    vocabulary: TagLexicon,
    words: Words,
    pairs: WordPairs,
    right: NDArray[np.bool_],
    counts: CountBackend,
) -> Templates:
    """Group `pairs` into classes, and find each one's contexts. `right` tells gold from rival."""
    configured = configurations(words, pairs)
    classes = _classes([column[right] for column in configured], len(vocabulary.tags))
    class_of = classes[configured]
    candidates = [word for word, _ in Counter(arcs.words).most_common(_CANDIDATES)]
    keys = word_keys(candidates)
    contexts, positions = np.zeros((2, classes.max() + 1, CONTEXTS), np.intp)
    positions.fill(-1)
    random = np.random.default_rng(0)
    for number in np.unique(class_of[right]):
        gold, rivals = (
            pairs.at(random.permutation(np.flatnonzero((class_of == number) & side))[:_SAMPLE])
            for side in (right, ~right)
        )
        wanted = CONTEXTS if gold.marked[0] else _UNMARKED_CONTEXTS
        best = _most_telling(*(_attested(words, p, keys, counts) for p in (gold, rivals)))[:wanted]
        positions[number, : len(best)], contexts[number, : len(best)] = np.divmod(best, len(keys))
    shares = (counts.lookup(phrase_keys(keys)) / max(counts.total, 1)).tolist()
    return Templates(vocabulary, counts.total, candidates, shares, classes, contexts, positions)


def _classes(gold: list[Indexes], tags: int) -> Indexes:
    """Rare configurations fall into four classes, by direction and by having an object."""
    seen = np.zeros((tags, tags, 2, 2), np.intp)
    np.add.at(seen, tuple(gold), 1)
    classes = np.tile(np.arange(4).reshape(2, 2), (tags, tags, 1, 1))
    common = seen >= _MIN_CLASS
    classes[common] = 4 + np.arange(common.sum())
    return classes


def _attested(
    words: Words, pairs: WordPairs, contexts: Keys, counts: CountBackend
) -> NDArray[np.bool_]:
    """Shape (pairs, positions x contexts): whether the corpus has the pair in each context."""
    rows = slots(pairs)
    first, second = (words.keys[rows[letter], None] for letter in "12")
    positions = np.repeat(np.arange(len(PARAPHRASES)), len(contexts))
    keys = paraphrase_keys(first, second, np.tile(contexts, len(PARAPHRASES)), positions)
    return counts.lookup(keys) > 0


def _most_telling(gold: NDArray[np.bool_], rivals: NDArray[np.bool_]) -> Indexes:
    """The contexts seen with gold pairs, best first.

    The paper takes the commonest. With room for only a few, we take those whose frequency differs
    most between gold pairs and rivals (by chi-squared).
    """
    with_gold, with_rivals = (seen.sum(axis=0) / max(len(seen), 1) for seen in (gold, rivals))
    spread = (with_gold + with_rivals + 0.02) * (2.02 - with_gold - with_rivals)
    order = np.argsort(-((with_gold - with_rivals) ** 2) / spread, kind="stable")
    return np.asarray(order[with_gold[order] > 0])
