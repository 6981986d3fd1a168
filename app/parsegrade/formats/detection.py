"""Tells a format by its content."""

from collections.abc import Iterable, Iterator
from itertools import chain

from parsegrade.formats import typed_dependencies
from parsegrade.formats.candidates import LAST_TITLE_LINE
from parsegrade.formats.registry import FORMATS

_MOST_COMMENTS = 10_000
_FENCES = ("```", "~~~")


def detect(lines: Iterable[str], named: str | None = None) -> tuple[str | None, Iterator[str]]:
    """The format of the first line that has one, and the lines to read in it.

    A format that is `named` stands, unless the input is in one of its dialects.
    """
    rest = iter(lines)
    seen: list[str] = []
    found = None
    for line in rest:
        seen.append(line)
        is_comment = line.startswith(("#", '"#')) and "global.columns" not in line
        if line.strip() and not is_comment:
            found = format_of(line)
            if found or len(seen) > LAST_TITLE_LINE:
                break
        elif len(seen) > _MOST_COMMENTS:
            break
    is_fenced = sum(map(_is_fence, seen)) % 2 == 1
    if found == "brackets" and seen[-1].startswith("(ROOT") and _has_arcs_next(seen, rest):
        found = "corenlp"
    if named and not (found and named in FORMATS[found].dialect_of):
        found = named
    lines = chain(seen, rest)
    return found, _fenced(lines, found) if found and is_fenced else lines


def format_of(line: str) -> str | None:
    return next((name for name, each in FORMATS.items() if each.starts and each.starts(line)), None)


def _is_fence(line: str) -> bool:
    return line.lstrip().startswith(_FENCES) and line.count("```") < 2


def _has_arcs_next(seen: list[str], rest: Iterator[str]) -> bool:
    """The Stanford parser can follow each tree with its typed dependencies."""
    for line in rest:
        seen.append(line)
        if line[:1].strip() or len(seen) > _MOST_COMMENTS:
            return typed_dependencies.starts(line)
    return False


def _fenced(lines: Iterable[str], format: str) -> Iterator[str]:
    """A language model's prose round its code fences becomes blank lines, so that numbers hold."""
    is_inside = is_parse = False
    for line in lines:
        if _is_fence(line):
            is_inside, is_parse = not is_inside, False
            yield ""
        else:
            is_parse = is_inside or (bool(line.strip()) and (is_parse or format_of(line) == format))
            yield line if is_parse else ""
