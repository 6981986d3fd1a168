"""Is a sentence in a language that the bundle knows?"""

from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from typing import Any

from parsegrade.syntax.words import joined

_COMMON_WORDS = 5_000
_FEWEST_WORDS = 4
_LEAST_COMMON_SHARE = 0.3
_LEAST_KNOWN_SHARE = 0.75

_NO_LANGUAGE = "zxx"
_LEAST_CHANCE = 0.2
_LEAST_ODDS = 3


class Vocabulary:
    def __init__(self, words: Sequence[str]) -> None:
        """`words` come from a corpus, commonest first."""
        self._common = frozenset(w for w in words[:_COMMON_WORDS] if len(w) > 2 or w in words[:200])
        self._known = frozenset(words)

    def is_foreign(self, forms: Sequence[str]) -> bool:
        """Goes by the uncapitalised words, since names belong to every language.

        Even dense technical prose has many of its language's commonest words. A sentence too
        short to tell is given the benefit of the doubt.
        """
        words = [form for form in forms if form.isalpha() and not form[0].isupper()]
        if len(self._known) < _COMMON_WORDS or len(words) < _FEWEST_WORDS:
            return False
        if sum(map(self._common.__contains__, words)) >= _LEAST_COMMON_SHARE * len(words):
            return False
        return sum(map(self._known.__contains__, words)) < _LEAST_KNOWN_SHARE * len(words)


class Languages:
    """Those that a multilingual bundle was trained on, as ISO 639 codes. Any other has none."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = frozenset(known)
        self.unseen = lru_cache(maxsize=1 << 10)(self._unseen)
        if known:
            _identifier()  # Now, so that no request waits for it.

    def _unseen(self, forms: tuple[str, ...]) -> str | None:
        """The sentence's language, if that is clearly none of the known ones."""
        if not self._known:
            return None
        chances: dict[str, float] = dict(_identifier().rank(joined(forms)))
        known = sum(chances.pop(code, 0) for code in (*self._known, _NO_LANGUAGE))
        likeliest = max(chances, key=chances.__getitem__)
        return likeliest if chances[likeliest] > max(_LEAST_CHANCE, _LEAST_ODDS * known) else None


@cache
def _identifier() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)
