"""Is a sentence in the bundle's language?"""

from collections.abc import Sequence

_COMMON_WORDS = 5_000
_FEWEST_WORDS = 4
_LEAST_COMMON_SHARE = 0.3
_LEAST_KNOWN_SHARE = 0.75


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
