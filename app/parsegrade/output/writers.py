"""Assessments to text in a format named at run time, a piece for each sentence."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import quote
from parsegrade.grading.results import Assessment
from parsegrade.output.conllu import write_conllu
from parsegrade.output.spreadsheet import write_csv
from parsegrade.output.summaries import shown_candidate

# JSON allows these in strings, but some readers end a line at them, and terminals obey others.
_UNSAFE_IN_JSON = re.compile("[\x80-\x9f\u2028\u2029]")
_SPACES = re.compile(r"\s+", re.ASCII)


def json_line(assessment: Assessment) -> str:
    line = assessment.model_dump_json()
    if not line.isascii():
        line = _UNSAFE_IN_JSON.sub(lambda found: f"\\u{ord(found[0]):04x}", line)
    return line + "\n"


def _brackets_line(assessment: Assessment) -> str:
    """A sentence with no sound constituency tree keeps its line, as a failed parse."""
    candidate = shown_candidate(assessment, "constituency")
    if candidate.kind != "constituency" or candidate.error:
        return "(())\n"
    return one_line(candidate.parse)


def one_line(brackets: str) -> str:
    return _SPACES.sub(" ", brackets).strip() + "\n"


_WRITERS: dict[str, Callable[[Iterable[Assessment]], Iterator[str]]] = {
    "jsonl": partial(map, json_line),
    "csv": write_csv,
    "conllu": write_conllu,
    "brackets": partial(map, _brackets_line),
}
FORMATS = tuple(_WRITERS)


def write(assessments: Iterable[Assessment], format: str) -> Iterator[str]:
    """Each piece ends with its newline."""
    if format not in _WRITERS:
        message = f"format must be one of {', '.join(FORMATS)}, got {quote(format)}"
        raise ParsegradeError("unknown-format", message)
    return _WRITERS[format](assessments)
