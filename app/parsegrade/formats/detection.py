"""Tells a format by its content."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from parsegrade.formats.bracket_layout import TREE_START
from parsegrade.formats.candidates import LAST_TITLE_LINE
from parsegrade.formats.json_files import JSON_START

_MOST_COMMENTS = 10_000
_CONLL_ROW = re.compile(
    r"\s*+[0-9]++(?:[-.][0-9]++)?(?:(?:\t[^\t]*+){7}|(?:\s++\S++){5}\s++[0-9_]+\s)"
)
_SHORT_CONLL_ROW = re.compile(r"1\t[^\t]*\t")
# A bracket that holds another, ends its line or is a tagged word; prose in brackets is none.
_TREE = re.compile(r"\s*+[^\s()]*+\s*+(?:\(|$)|[A-Z$]++ \S+\)\s*$|\S+~\d+~\d+\s|\)\s*$")
_BLLIP_FAILURE = re.compile(r"0\t\S+\s*$")


def detect(lines: Iterable[str]) -> tuple[str | None, Iterator[str]]:
    """The format of the first line that has one, and all the lines again."""
    rest = iter(lines)
    seen: list[str] = []
    found = None
    for line in rest:
        seen.append(line)
        if line.strip() and not line.startswith("#"):
            found = _format_of(line)
            if found or len(seen) > LAST_TITLE_LINE:
                break
        elif len(seen) > _MOST_COMMENTS:
            break
    return found, chain(seen, rest)


def _format_of(line: str) -> str | None:
    if JSON_START.match(line):
        return "json"
    if _CONLL_ROW.match(line):
        return "conllu"
    if _is_tree(line) or _BLLIP_FAILURE.match(line):
        return "brackets"
    return "conllu" if _SHORT_CONLL_ROW.match(line) else None


def _is_tree(line: str) -> bool:
    start = TREE_START.match(line)
    return bool(start and _TREE.match(line, start.end(), start.end() + 1000))
