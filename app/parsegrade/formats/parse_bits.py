"""CoNLL-2012 and OntoNotes, where each word's row holds its piece of the tree: `(S(NP*`."""

import re
from collections.abc import Iterable, Iterator

from parsegrade.formats import penn
from parsegrade.formats.candidates import invalid, pass_over
from parsegrade.formats.characters import storable
from parsegrade.formats.limits import Limits
from parsegrade.formats.producers import from_own_brackets
from parsegrade.syntax.sentences import Candidate, Sentence

_BIT = re.compile(r"(?:\([^\s()*]++)*+\*\)*+")
_DOCUMENT = re.compile(r"#begin document \((.*)\)")


def starts(line: str) -> bool:
    return "*" in line and _column(line) is not None


def read_sentences(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    rows: list[tuple[int, list[str]]] = []
    column = doc_id = None
    depth = 0
    for n, line in enumerate(lines, 1):
        column = column or _column(line)
        cells = line.split()
        is_row = bool(column and cells and not (line[0] == "#" and len(cells) <= column))
        is_row = is_row and not line.startswith(("#begin", "#end"))
        bit = cells[column] if column and is_row and column < len(cells) else ""
        # A tree that is left open ends where the next begins.
        if column and rows and ((depth <= 0 and bit) or bit.startswith("(TOP")):
            yield Sentence((_candidate(rows, column, limits),), doc_id=doc_id)
            rows, depth = [], 0
        if is_row:
            rows.append((n, cells))
            depth += bit.count("(") - bit.count(")")
        elif named := _DOCUMENT.match(line):
            if column and rows:
                yield Sentence((_candidate(rows, column, limits),), doc_id=doc_id)
            rows, depth, doc_id = [], 0, storable(named[1])
        elif cells and line[0] != "#":
            pass_over(line, n)
    if column and rows:
        yield Sentence((_candidate(rows, column, limits),), doc_id=doc_id)


def _column(line: str) -> int | None:
    """Where a sentence's first row has its bit. The word and its tag come just before."""
    cells = line.split(maxsplit=8)[:8]
    found = (n for n, cell in enumerate(cells) if cell[0] == "(" and _BIT.fullmatch(cell))
    column = next(found, 0)
    return column if column >= 2 and not any("(" in cell for cell in cells[: column - 2]) else None


def _candidate(rows: list[tuple[int, list[str]]], column: int, limits: Limits) -> Candidate:
    pieces = []
    for n, cells in rows:
        if len(cells) <= column or not _BIT.fullmatch(cells[column]):
            cause = f"column {column + 1} must hold a piece of the tree, such as (NP* or *)"
            return invalid("", "bad-columns", f"line {n}: {cause}")
        form, tag, bit = cells[column - 2 : column + 1]
        form = form[1:] if form in ("/.", "/?", "/-") else form  # OntoNotes marks spoken stops so.
        leaf = f"({penn.escape(tag)} {penn.escape(form)})"
        pieces.append(bit.replace("(", " (").replace("*", f" {leaf}"))
    return from_own_brackets("".join(pieces).strip(), f"line {rows[0][0]}", limits)
