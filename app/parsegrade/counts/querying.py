"""One phrase's count, for people."""

from parsegrade.counts.backend import CountBackend
from parsegrade.counts.keys import phrase_keys
from parsegrade.counts.layout import Coverage
from parsegrade.counts.patterns import SHAPES, STOPS, pattern_of
from parsegrade.errors import ParsegradeError
from parsegrade.syntax.words import fold, split_words


def describe_count(phrase: str, counts: CountBackend, coverage: Coverage) -> tuple[str, str]:
    """The count and the phrase as it is indexed. The count is `0` only if the corpus has none."""
    words = [fold(word) for word in split_words(phrase)]
    indexed = " ".join(words)
    pattern = pattern_of(words)
    if pattern is None or not STOPS.isdisjoint(words[:-1]):
        raise ParsegradeError(
            "phrase-not-indexed",
            f"phrases like {indexed[:80]!r} are not indexed; in one sentence, these are: {SHAPES}",
        )
    if count := counts.lookup(phrase_keys(*words))[0]:
        return f"{count:.0f}", indexed
    if coverage.selective:
        return "unknown", indexed
    floor = coverage.floors.get(pattern.name, 1)
    return "0" if floor == 1 else f"<{floor}", indexed
