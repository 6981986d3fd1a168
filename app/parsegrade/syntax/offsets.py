"""Where a tree's words stand in its sentence's text."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import TypeAlias

from parsegrade.syntax.words import plain

Offsets: TypeAlias = tuple[int, int]

_BEAM = 6
_FARTHEST = 2_000
"""Characters that may lie between two words."""

_LONGEST_TEXT = 100_000
_ESCAPE = re.compile(r"-[LR][RSC]B-|\\(?=[/*])")
_RUNS = re.compile(r"""['"]{2,}|-{2,}""")
_QUOTES = frozenset("\"'`«»\u2039\u203a\u201a\u201e")
# Thai, Lao, Myanmar, Khmer, kana and Han: a word may end at any letter.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2e80-\u9fff\uf900-\uffef"
_LETTER = rf"[^\W_{_UNSPACED}]"
_TOKEN = re.compile(rf"{_LETTER}+(?:['\u2019\u0300-\u036f]{_LETTER}+)*")
_TWO_LETTERS = re.compile(_LETTER * 2)


def word_offsets(forms: Sequence[str], text: str) -> list[Offsets | None]:
    """Each word's `(start, end)` in the text, end excluded, or None if it cannot be found.

    The words of a contraction that does not spell them out ("zum") all get the whole token.
    """
    found: list[Offsets | None] = []
    at = 0
    for form in forms:
        at += text.startswith(" ", at)
        if not form or not text.startswith(form, at):
            text = text[:_LONGEST_TEXT]
            return _share_tokens(_align(forms, text), text)
        found.append((at, at := at + len(form)))
    return found


@lru_cache(maxsize=1 << 12)
def _key(character: str) -> str:
    """What no tokeniser rewrites: no case, accents, spaces or styles of quote."""
    letters = unicodedata.normalize("NFKD", plain(character)).casefold()
    kept = (c for c in letters if not c.isspace() and unicodedata.category(c) not in ("Mn", "Cf"))
    return "".join("'" if c in _QUOTES else c for c in kept)


def _spellings(form: str) -> set[str]:
    """Two apostrophes may stand for one quotation mark, and `--` for a dash of any length."""
    unescaped = _ESCAPE.sub(lambda found: plain(found[0]).strip("\\"), form)
    key = "".join(map(_key, unescaped))
    spellings = {key, _RUNS.sub(lambda found: found[0][0], key), "".join(map(_key, form))}
    if key in ("'", "-"):
        spellings.add(key * 2)
    elif key in ("(", ")"):  # Some tokenisers write every bracket as a round one.
        spellings.update("[{" if key == "(" else "]}")
    return spellings - {""}


def _align(forms: Sequence[str], text: str) -> list[Offsets | None]:
    """A beam search for the places, in order, that cover most text with the fewest gaps."""
    keys = list(map(_key, text))
    origins = [at for at, key in enumerate(keys) for _ in key]
    folded = "".join(keys)

    def is_inside_word(at: int) -> bool:
        return at > 0 and bool(_TWO_LETTERS.match(text, at - 1))

    def following(spelling: str, cursor: int) -> int:
        """The next place, unless it is in the middle of some other word."""
        at = folded.find(spelling, cursor, cursor + _FARTHEST)
        while at > cursor and (
            is_inside_word(origins[at])
            or (len(spelling) < 3 and is_inside_word(origins[at + len(spelling) - 1] + 1))
        ):
            at = folded.find(spelling, at + 1, cursor + _FARTHEST)
        return at

    # By the end of the last word found: a score, and each word's place in `folded`.
    beam: dict[int, tuple[float, dict[int, Offsets]]] = {0: (0, {})}
    for word, form in enumerate(forms):
        grown = dict(beam)
        for spelling in sorted(_spellings(form)):
            for cursor, (score, places) in beam.items():
                if (start := following(spelling, cursor)) >= 0:
                    end = start + len(spelling)
                    total = score + len(spelling) + 2 * (start == cursor) - (start - cursor) / 1e4
                    if end not in grown or total > grown[end][0]:
                        grown[end] = total, places | {word: (start, end)}
        beam = dict(sorted(grown.items(), key=lambda state: -state[1][0])[:_BEAM])
    found: list[Offsets | None] = [None] * len(forms)
    for word, (start, end) in next(iter(beam.values()))[1].items():
        stop = origins[end - 1] + 1
        while stop < len(text) and unicodedata.category(text[stop]) == "Mn":
            stop += 1
        found[word] = origins[start], stop
    return found


def _share_tokens(found: list[Offsets | None], text: str) -> list[Offsets | None]:
    """Gives words that were not found the one token that is left over where they belong."""
    for is_missing, run in groupby(range(len(found)), [each is None for each in found].__getitem__):
        if not is_missing:
            continue
        words = list(run)
        before = found[words[0] - 1] if words[0] else None
        after = found[words[-1] + 1] if words[-1] + 1 < len(found) else None
        start, end = before[1] if before else 0, after[0] if after else len(text)
        if not (gap := text[start:end].strip()):
            continue
        start = text.index(gap, start)
        tokens = _TOKEN.finditer(text, max(start - 50, 0), end + 50)
        if token := next((t for t in tokens if t.start() <= start <= t.end() - len(gap)), None):
            span = token.span()
            words += [
                word
                for word in range(max(words[0] - 4, 0), min(words[-1] + 5, len(found)))
                if (place := found[word]) and span[0] <= place[0] < span[1]
            ]
            for word in words if 1 < len(words) <= 4 else ():
                found[word] = span
    return found
