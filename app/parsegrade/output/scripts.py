"""Text in any script: its width, its direction, and keeping it apart from the text around it."""

import re
import unicodedata
from collections import Counter
from typing import Literal, TypeAlias

Direction: TypeAlias = Literal["ltr", "rtl"]

_ISOLATES = {"ltr": "\N{LEFT-TO-RIGHT ISOLATE}", "rtl": "\N{RIGHT-TO-LEFT ISOLATE}"}
_QUOTED = re.compile(r"(?<=(?<!\w)').+?(?='(?!\w))")
_LANGUAGES = (("HIRAGANA", "ja"), ("KATAKANA", "ja"), ("HANGUL", "ko"), ("CJK", "zh"))


def ems(text: str) -> float:
    """A generous guess at the width, as the server cannot know the reader's fonts."""
    return sum(map(_ems, text))


def direction(text: str, default: Direction = "ltr") -> Direction:
    """That of most of its words, so that a Latin name at the start does not decide."""
    votes = Counter(map(_first_direction, text.split()))
    if not votes["rtl"]:
        return "ltr" if votes["ltr"] else default
    return "rtl" if votes["rtl"] >= votes["ltr"] else "ltr"


def language(text: str) -> str:
    """A `lang` by which a browser picks the right forms of Han characters; else empty: unknown."""
    scripts = {unicodedata.name(each, "").partition(" ")[0] for each in set(text)}
    return next((code for script, code in _LANGUAGES if script in scripts), "")


def isolate(text: str, way: Direction | None = None) -> str:
    """Keeps right-to-left words from changing places with their neighbours."""
    if text.isascii() or not any(unicodedata.bidirectional(each) in ("R", "AL") for each in text):
        return text
    return f"{_ISOLATES[way or direction(text)]}{text}\N{POP DIRECTIONAL ISOLATE}"


def isolate_quotes(message: str) -> str:
    return _QUOTED.sub(lambda quoted: isolate(quoted[0]), message)


def _first_direction(word: str) -> Direction | None:
    for kind in map(unicodedata.bidirectional, word):
        if kind in ("L", "R", "AL"):
            return "ltr" if kind == "L" else "rtl"
    return None


def _ems(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    if character in "mwMW@%&—…" or unicodedata.east_asian_width(character) in ("W", "F"):
        return 1
    if character in "ijlft.,:;'!|()":
        return 0.36
    return 0.74 if character.isupper() else 0.58
