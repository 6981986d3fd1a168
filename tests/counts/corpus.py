"""A small corpus, and counts of it made the slow way."""

import random
from collections import Counter

from parsegrade.counts.keys import phrase_keys
from parsegrade.counts.patterns import PREPOSITIONS
from parsegrade.syntax.words import fold, split_words

_WORDS = "the the of of with it them Cats cats don't eat fish 12 3.5 well-fed , . * café"


def random_lines(lines, seed=0):
    draw = random.Random(seed)
    words = [*_WORDS.split(), *(f"w{letter}" for letter in "abcdefghijklmnopqrstuvwxyz")]
    return [" ".join(draw.choices(words, k=draw.randrange(20))) for _ in range(lines)]


def count_slowly(lines):
    counts = Counter()
    for line in lines:
        words = [fold(word).replace("*", "\\*") for word in split_words(line)]
        for length in range(1, 6):
            for start in range(len(words) - length + 1):
                if "." not in words[start : start + length - 1]:
                    counts.update(_phrases(words[start : start + length]))
    return counts


def count(backend, phrase):
    return backend.lookup(phrase_keys(*phrase.split()))[0]


def _phrases(gram):
    if len(gram) <= 3:
        yield " ".join(gram)
    if len(gram) >= 3:
        yield " ".join([gram[0], *"*" * (len(gram) - 2), gram[-1]])
    if len(gram) == 4:
        if gram[1] in PREPOSITIONS:
            yield f"{gram[0]} {gram[1]} * {gram[3]}"
        if (gram[1] in PREPOSITIONS and gram[2] == "the") or (
            gram[1] in ("it", "them") and gram[2] in PREPOSITIONS
        ):
            yield " ".join(gram)
