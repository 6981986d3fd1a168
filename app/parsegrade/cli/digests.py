"""An assessment cut down to what one output needs, since a whole one is slow to pass around."""

from typing import NamedTuple

from parsegrade.grading.results import Assessment
from parsegrade.output.writers import json_line


class Digest(NamedTuple):
    assessment: Assessment
    line: str
    """The whole of it, if the output is JSON Lines."""


def digest(output: str, assessment: Assessment) -> Digest:
    """`assessment` itself loses the parts that are not needed."""
    line = json_line(assessment) if output == "jsonl" else ""
    for candidate in assessment.candidates:
        candidate.rc.clear()
        candidate.constituents.clear()
        if output != "conllu":
            candidate.words.clear()
        if output in ("jsonl", "brackets"):
            candidate.findings.clear()
    return Digest(assessment, line)
