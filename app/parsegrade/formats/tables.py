"""A table with a row for each word: CoNLL-U Plus, short CoNLL layouts, CSV and Markdown.

Columns go by name where there is a header, and else by their number.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.formats.candidates import pass_over
from parsegrade.formats.characters import storable, unquoted
from parsegrade.formats.limits import Limits
from parsegrade.formats.producers import unreadable
from parsegrade.formats.word_lists import NamedWord, fields_of, number, read_words
from parsegrade.syntax.schemes.labels import schemes_with
from parsegrade.syntax.sentences import Sentence

_CONLLU = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")
_NUMBERED = {
    4: ("id", "form", "head", "deprel"),
    5: ("id", "form", "upos", "head", "deprel"),
    6: ("id", "form", "lemma", "upos", "head", "deprel"),
    7: ("id", "form", "lemma", "upos", "ner", "head", "deprel"),  # CoreNLP
    8: _CONLLU[:8],
    10: _CONLLU,
}
_UNNUMBERED = {3: ("form", "upos", "head"), 4: ("form", "upos", "head", "deprel")}  # NLTK
_DELIMITERS = "\t|;, "
_PLUS_HEADER = re.compile(r"#\s*global\.columns\s*=(.*)")
_COMMENT = re.compile(r"#\s*(sent_id|text|newdoc id)\s*=(.*)")
_RULE = re.compile(r"[-|:+= \t]+")
_BAR = re.compile(r"(?<!\\)\|")
_LABEL = re.compile(r"[A-Za-z][\w:@-]*")
_TAG = re.compile(r"[^a-z\s]+")
_LONGEST_HEADER = 2000


class _Layout(NamedTuple):
    delimiter: str
    names: tuple[str, ...]
    has_header: bool


def starts(line: str) -> bool:
    return _layout(line) is not None


def read_sentences(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    layout, numbered = _from_first_row(enumerate(lines, 1))
    if not layout:
        return
    rows = _Rows()
    for n, line in numbered:
        cells = _cells(line, layout.delimiter)
        is_row = _is_row(cells, layout) and not line.startswith("# ")
        if not is_row and (header := _layout(line)) and header.has_header:
            yield from rows.end(limits)
            layout = header
        elif not any(cells) or _RULE.fullmatch(line):
            if "id" not in fields_of(layout.names):
                yield from rows.end(limits)
        elif not is_row and cells[0].startswith("#"):
            if comment := _COMMENT.match(cells[0] if line.startswith('"') else line):
                yield from rows.end(limits)
                rows.comments[comment[1]] = comment[2].rstrip(",;\t").strip()
        elif layout.delimiter == "|" and "|" not in line:
            yield from rows.end(limits)  # Prose round a Markdown table.
        else:
            yield from rows.add(cells, layout, n, limits)
    yield from rows.end(limits)


def _from_first_row(
    numbered: Iterator[tuple[int, str]],
) -> tuple[_Layout | None, Iterator[tuple[int, str]]]:
    """Titles are passed over. Comments and damaged rows above the first sound row are not."""
    above: list[tuple[int, str]] = []
    for n, line in numbered:
        if layout := _layout(line):
            kept = [
                (at, each)
                for at, each in above
                if each.startswith(("#", '"#'))
                or (not layout.has_header and _is_row(_cells(each, layout.delimiter), layout))
            ]
            return layout, chain(kept, [(n, line)], numbered)
        above.append((n, line))
        if line.strip(" \t,;") and not line.startswith(("#", '"#')):
            pass_over(line, n)
    return None, numbered


@dataclass
class _Rows:
    """The sentence that is being read."""

    words: list[NamedWord] = field(default_factory=list)
    comments: dict[str, str] = field(default_factory=dict)
    line: int = 0
    last_id: int | None = None
    group: tuple[str, ...] = ("", "")
    fault: str | None = None

    def add(
        self, cells: list[str], layout: _Layout, line: int, limits: Limits
    ) -> Iterator[Sentence]:
        values = {f: cells[n] for f, n in fields_of(layout.names).items() if n < len(cells)}
        group = values.pop("doc", ""), values.pop("sentence", "")
        word_id = number(values.get("id", ""))
        starts_again = None not in (word_id, self.last_id) and word_id in (0, 1)
        starts_again = starts_again and (word_id or 0) <= (self.last_id or 0)
        if self.words and (starts_again or group != self.group):
            yield from self.end(limits)
        self.line, self.group = self.line or line, group
        self.last_id = self.last_id if word_id is None else word_id
        width = len(layout.names)
        if not self.fault and ("head" not in values or any(cells[width:])):
            self.fault = f"line {line}: the row has {len(cells)} columns, and the table {width}"
        if layout.names is _NUMBERED[7] and values.get("deprel") == "ROOT":
            values["deprel"] = "root"
        self.words.append(NamedWord(**values))  # type: ignore[arg-type]

    def end(self, limits: Limits) -> Iterator[Sentence]:
        if not self.words:
            return
        if self.fault:
            text = " ".join(word.form for word in self.words[: limits.max_words])
            sentences = [unreadable(ParsegradeError("bad-columns", self.fault), text)]
        else:
            sentences = list(read_words(self.words, f"line {self.line}", limits))
        doc_id, name = self.group
        given = {"doc_id": doc_id or self.comments.get("newdoc id")}
        if len(sentences) == 1:
            given |= {"id": name or self.comments.get("sent_id"), "text": self.comments.get("text")}
        known = {key: storable(value) for key, value in given.items() if value}
        yield from (replace(each, **known) for each in sentences)  # type: ignore[arg-type]
        self.comments = {key: value for key, value in self.comments.items() if key == "newdoc id"}
        self.words, self.line, self.last_id, self.fault = [], 0, None, None


def _layout(line: str) -> _Layout | None:
    """From a header or a first row. CoNLL-U's own layout is left to its own reader."""
    if len(line) > _LONGEST_HEADER:
        return None
    if plus := _PLUS_HEADER.match(line):
        names = tuple(plus[1].lower().split())
        return _Layout("\t", names, True) if names != _CONLLU else None
    for delimiter in (each for each in _DELIMITERS if each in line.strip()):
        cells = tuple(_cells(line, delimiter))
        if not cells:
            continue
        if _is_header(cells):
            is_conllu = delimiter in "\t " and [*map(str.lower, cells[:8])] == [*_CONLLU[:8]]
            return None if is_conllu else _Layout(delimiter, cells, True)
        if row_names := _names_by_count(cells if cells[-1] else cells[:-1], delimiter):
            return _Layout(delimiter, row_names, False)
    return None


def _is_header(cells: tuple[str, ...]) -> bool:
    fields = fields_of(cells)
    return {"form", "head"} <= fields.keys() and 2 * len(fields) > min(len(cells), 6)


def _names_by_count(cells: tuple[str, ...], delimiter: str) -> tuple[str, ...] | None:
    is_numbered = bool(cells) and cells[0] in ("0", "1", "1-2", "1-3")
    names = (_NUMBERED if is_numbered else _UNNUMBERED).get(len(cells))
    if not names or (delimiter in "\t " and len(names) >= 8):
        return None
    row = dict(zip(names, cells, strict=True))
    if "-" in cells[0] and is_numbered:
        return names if row["head"] == "_" else None
    is_sound = row["head"].isdigit() and _LABEL.fullmatch(row.get("deprel", "dep"))
    # Only tabs set a row apart from a line of prose with a number in it.
    if delimiter != "\t" and len(cells) < 8:
        is_known = _TAG.fullmatch(row.get("upos", "")) and schemes_with(
            row.get("deprel", "").lower()
        )
        return names if is_sound and is_known else None
    return names if is_sound else None


def _is_row(cells: list[str], layout: _Layout) -> bool:
    head = fields_of(layout.names).get("head", 0)
    return head < len(cells) and number(cells[head]) is not None


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    if delimiter == "|":
        cells = _BAR.split(line.strip().removeprefix("|").removesuffix("|"))
        return [_without_emphasis(cell.strip()).replace("\\|", "|") for cell in cells]
    if delimiter == "\t":
        return [unquoted(cell).strip() for cell in line.split("\t")]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    except csv.Error:
        return [line]


def _without_emphasis(cell: str) -> str:
    for mark in ("**", "`"):
        if cell.startswith(mark) and cell.endswith(mark) and cell.strip(mark):
            return cell[len(mark) : -len(mark)]
    return cell
