"""Splits running text into sentences, by rules that need no model."""

import re
from collections.abc import Iterator

from parsegrade.syntax.schemes.labels import word_set

_TITLES = word_set(
    """adm capt cf col cpl dr e.g fr gen gov hon i.e lt maj messrs mlle mme mr mrs ms mt pres prof
    rep rev sen sgt v viz vs"""
)
"""Abbreviations that end no sentence."""

_ABBREVIATIONS = word_set(
    """al ala approx apr ariz assn aug ave blvd bros ca calif ch co colo conn corp dec dept ed eds
    eq esq est etc feb fig figs fla ft ga inc jan jr jul jun ltd md mich minn nov oct okla pp rd sec
    sep sept sr st tenn univ va vol"""
)
_BEFORE_NUMBERS = frozenset({"no", "nos", "art", "mar", "op", "p"})
_OPENERS = word_set(
    """A After All Also Although An And As At Both But For He Her His How However I If In It Its
    Many Most My Now On Our She So Some That The Their Then There These They This Those We What When
    While Why Yet You"""
)
"""Words whose capital shows a new sentence even after an abbreviation."""

_CLOSERS = "\"'\u2019\u201d»)\\]\u300d\u300f\uff09"
_BREAK = re.compile(
    rf"(?P<stop>[.!?\u2026\u0964\u061f]{{1,9}}+)[{_CLOSERS}]{{0,4}}+(?:\[\d{{1,3}}\]){{0,4}}+(?=\s)"
    rf"|[\u3002\uff01\uff1f]++[{_CLOSERS}]*+|(?P<line>(?:\r\n?|[\n\f\u2029])\s*+)"
)
_LAST_WORD = re.compile(r"(?<![\w.'\u2019])[\w.'\u2019]*+\Z")
_NEXT_WORD = re.compile(r"\s*+[\"'`\u2018\u201c\u201e«(\[¿¡]*+(\w{0,20}\.?)")
_INITIALS = re.compile(r"(?:[^\W\d]{1,2}\.)+[^\W\d]|[A-Z]")
_BULLET = re.compile(r"(?:[-*\u2022#]+|\d{1,3}[.)])[ \t]")
_LINE = re.compile(r"[^\r\n]{0,200}")


def sentence_spans(text: str) -> Iterator[tuple[int, int]]:
    """Each sentence's `(start, end)`, with no white space at either end."""
    start = 0
    for end in _ends(text):
        if sentence := text[start:end].strip():
            start = text.index(sentence[0], start)
            yield start, start + len(sentence)
        start = end


def _ends(text: str) -> Iterator[int]:
    line_start = 0
    for found in _BREAK.finditer(text):
        if found["line"]:
            if _line_ends_sentence(text, line_start, found):
                yield found.end()
            line_start = found.end()
        elif not found["stop"] or _stop_ends_sentence(text, line_start, found):
            yield found.end()
    yield len(text)


def _stop_ends_sentence(text: str, line_start: int, stop: re.Match[str]) -> bool:
    following = _NEXT_WORD.match(text, stop.end())
    after = following[1] if following else ""
    if after[:1].islower() and not any(map(str.isupper, after)):
        return False
    last = _LAST_WORD.search(text, max(stop.start() - 20, 0), stop.start())
    if stop["stop"] != "." or not last:
        return True
    word = last[0].lower()
    if word in _TITLES or (word.isdigit() and len(word) < 3 and last.start() == line_start):
        return False
    if word in _ABBREVIATIONS or _INITIALS.fullmatch(last[0]):
        return after in _OPENERS or stop.end() > stop.end("stop")
    return not (word in _BEFORE_NUMBERS and after[:1].isdigit())


def _line_ends_sentence(text: str, line_start: int, gap: re.Match[str]) -> bool:
    """At a blank line, a list's item, or after a heading: a line too short to have been wrapped."""
    if len(gap[0].replace(" ", "").replace("\t", "").replace("\r\n", "\n")) > 1:
        return True
    if gap[0][0] in "\f\u2029" or _BULLET.match(text, gap.end()):
        return True
    below = _LINE.match(text, gap.end())
    if not below or not below[0][:1].isupper() or text[gap.start() - 1] == ",":
        return False
    return gap.start() - line_start + len(below[0].split()[0]) < 0.75 * len(below[0])
