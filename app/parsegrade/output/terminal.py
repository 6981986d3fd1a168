"""A table for people: the worst parses, each with its main finding."""

import heapq
import re
from collections import Counter
from collections.abc import Iterable
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from parsegrade.grading.results import VERDICTS, Assessment, Verdict
from parsegrade.output.summaries import main_remark, shown_candidate

# Controls but for tab and line ends, and the marks that reorder what follows them.
_COMMANDS = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COLOURS = {"accept": "green", "review": "yellow", "reject": "red", "invalid": "magenta"}
_PIPED_WIDTH = 160
_LONGEST_CELL = 300


def inert(text: str) -> str:
    """The text with U+FFFD for each character that a terminal would obey."""
    return _COMMANDS.sub("\ufffd", text)


def print_table(numbered: Iterable[tuple[str, Assessment]], rows: int, out: TextIO) -> None:
    """Holds only the worst `rows`. Each assessment comes with a name, for when it has no id."""
    table = Table(
        Column("Id", max_width=24, overflow="fold"),
        Column("Grade", justify="right", no_wrap=True),
        Column("P(correct)", justify="right", no_wrap=True),
        Column("Verdict", no_wrap=True),
        Column("Sentence", overflow="fold"),
        Column("Main finding", overflow="fold"),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
    )
    for name, assessment in heapq.nsmallest(rows, numbered, key=lambda pair: _grade(pair[1])):
        best = shown_candidate(assessment)
        table.add_row(
            _cell(assessment.sentence_id or name),
            "" if best.grade is None else f"{best.grade:.1f}",
            "" if best.p_correct is None else f"{best.p_correct:.2f}",
            Text(best.verdict, _COLOURS[best.verdict]),
            _cell(assessment.text or best.parse),
            _cell(main_remark(best)),
        )
    if table.row_count:
        console = Console(file=out, width=None if out.isatty() else _PIPED_WIDTH)
        with console.capture() as capture:
            console.print(table)
        out.writelines(f"{line.rstrip()}\n" for line in capture.get().splitlines())


def describe(verdicts: Counter[Verdict]) -> str:
    """`3 sentences: 2 accept, 1 reject`."""
    total = verdicts.total()
    counts = ", ".join(
        f"{verdicts[verdict]:,} {verdict}" for verdict in VERDICTS if verdicts[verdict]
    )
    return f"{total:,} sentence{'s' * (total != 1)}: {counts}"


def _grade(assessment: Assessment) -> float:
    grade = shown_candidate(assessment).grade
    return -1 if grade is None else grade


def _cell(text: str) -> Text:
    """As `Text`, so that brackets in it are not taken for markup."""
    cut = text[:_LONGEST_CELL] + "..." * (len(text) > _LONGEST_CELL)
    return Text(inert(" ".join(cut.split())))
