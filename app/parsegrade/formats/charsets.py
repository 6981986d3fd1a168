"""Which encoding an input is in, where it is not UTF-8."""

import codecs
import re

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import quote

WESTERN = "cp1252"

# Each is the widest of its family. Where two fit equally, the earlier is the more common.
_LATIN = (WESTERN, "cp1250", "iso8859_2", "cp1254")
_OTHERS = (
    *("cp1251", "cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp866"),
    *("cp1253", "cp1255", "cp1256"),
)
_NOT_CHARSETS = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape", "utf-7")
_DEFAULTS = ("ascii", "utf-8", "iso8859-1", WESTERN)
_WORD = re.compile(rb"[^\s()\",]++")
_HIGH = bytes(range(128, 256))
_HEAD_START = 0.03
"""Latin code pages differ in a few letters, and the Western one is by far the most common."""
_LEAST_SAMPLE, _MOST_SAMPLE = 200, 4000


def named_charset(name: str) -> str:
    """Python's name for it."""
    try:
        b"a".decode(name, "ignore")
        found = codecs.lookup(name).name
    except (LookupError, ValueError):
        found = None
    if found is None or found in _NOT_CHARSETS:
        cause = f"{quote(name)} is no known charset; try utf-8, shift_jis, gbk, cp1251 or cp1252"
        raise ParsegradeError("bad-encoding", cause)
    return found


def declared_charset(name: str | None, data: bytes) -> str | None:
    """The charset of a `Content-Type`, unless it is one that HTTP clients add unasked, wrongly."""
    try:
        charset = named_charset(name) if name else None
    except ParsegradeError:
        return None
    if charset in _DEFAULTS:
        is_utf8 = data.decode(errors="ignore").encode() == data
        return None if is_utf8 or charset in ("ascii", "utf-8") else WESTERN
    return charset


def guess_charset(data: bytes) -> str:
    """From the words that are not ASCII: the tags and labels round them would drown them."""
    from charset_normalizer import from_bytes  # Few inputs need it.

    words = [word for word in _WORD.findall(data) if not word.isascii()][:_MOST_SAMPLE]
    sample = b" ".join(dict.fromkeys(words))
    is_latin = _is_latin(words)
    if is_latin and len(sample) < _LEAST_SAMPLE:
        return WESTERN
    choices = _LATIN if is_latin else _OTHERS
    matches = from_bytes(sample, cp_isolation=list(choices), threshold=1, enable_fallback=False)
    ranked = [
        (
            round(match.chaos - match.coherence / 2 - _HEAD_START * (name == WESTERN), 2),
            choices.index(name),
            name,
        )
        for match in matches
        for name in match.could_be_from_charset
        if name in choices
    ]
    return min(ranked)[2] if ranked else WESTERN


def _is_latin(words: list[bytes]) -> bool:
    """Accents and curly quotes stand among ASCII letters or alone; other scripts come in runs."""
    longer = b"".join(word for word in words if len(word) > 1)
    return 2 * len(longer.translate(None, _HIGH)) > len(longer) - 1 or not longer
