"""One spelling for each word, shared by treebanks, parses and the corpus."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_TYPOGRAPHY = str.maketrans(
    {"\u2018": "'", "\u2019": "'", "\u201c": '"', "\u201d": '"', "\u2013": "-", "\u2014": "--"}
    | {"\u2026": "...", "\u00a0": " "}
)
_PENN_FORMS = {"``": '"', "''": '"', "`": "'"} | {
    f"-{side}{shape}B-": bracket
    for shape, pair in {"R": "()", "S": "[]", "C": "{}"}.items()
    for side, bracket in zip("LR", pair, strict=True)
}
_UNSPACED = ("CJK", "HIRAGANA", "KATAKANA", "IDEOGRAPHIC", "FULLWIDTH", "THAI")
_DIGITS = re.compile(r"\d+")
_TOKEN = re.compile(
    r"""\w+(?=n't\b) | n't\b | '(?:s|re|ve|ll|d|m)\b | \bcan(?=not\b)
      | (?:[a-z]\.){2,} | \b(?:mrs?|ms|dr|st|inc|corp|co|jr|vs)\.
      | \d+(?:[.,:]\d+)+ | \w+ | \.{2,} | -{2,} | \S""",
    re.VERBOSE | re.IGNORECASE,
)


def plain(form: str) -> str:
    """The form with ASCII quotes and dashes, composed accents, and no Penn Treebank escapes."""
    if form.isascii():
        return _PENN_FORMS.get(form, form)
    return unicodedata.normalize("NFC", form).translate(_TYPOGRAPHY)


@lru_cache(maxsize=1 << 17)
def fold(form: str) -> str:
    """The key for look-ups: plain and lower case, with each run of digits as `0`."""
    return _DIGITS.sub("0", plain(form).lower())


def split_words(text: str) -> list[str]:
    """Tokenise as the treebanks do, with clitics and hyphens apart. Fast enough for a corpus."""
    return _TOKEN.findall(text.translate(_TYPOGRAPHY))


def joined(forms: Sequence[str]) -> str:
    """With spaces, but for where the script has none."""
    text = ""
    for form in forms:
        text += f" {form}" if text and not is_unspaced(text[-1] + form[:1]) else form
    return text


def is_unspaced(text: str) -> bool:
    """Chinese, Japanese and Thai put no spaces between words."""
    return not text.isascii() and all(unicodedata.name(c, "").startswith(_UNSPACED) for c in text)
