"""A table for people: the worst parses, each with its main finding."""

import heapq
import re
from collections import Counter
from collections.abc import Iterable
from typing import TextIO

from rich import box
from rich.console import Console, ConsoleOptions, RenderResult
from rich.measure import Measurement
from rich.table import Column, Table
from rich.text import Text

from parsegrade.grading.results import VERDICTS, Assessment, Verdict
from parsegrade.output.scripts import direction, isolate, isolate_quotes
from parsegrade.output.summaries import main_remark, shown_candidate

# Controls but for tab and line ends, and the marks that reorder what follows them.
_COMMANDS = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COLOURS = {"accept": "green", "review": "yellow", "reject": "red", "invalid": "magenta"}
_PIPED_WIDTH = 160
_LONGEST_CELL = 300


def inert(text: str) -> str:
    """The text with U+FFFD for each character that a terminal would obey."""
    return _COMMANDS.sub("\ufffd", text)


class Cell:
    """A user's text, in which brackets are no markup. A `message` is English that quotes it."""

    def __init__(self, text: str, *, message: bool = False) -> None:
        cut = text[:_LONGEST_CELL] + "..." * (len(text) > _LONGEST_CELL)
        self._text, self._message = Text(inert(" ".join(cut.split()))), message

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement.get(console, options, self._text)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        # A terminal reorders each line whole, and would mix two right-to-left cells.
        way = "ltr" if self._message else direction(self._text.plain)
        for line in self._text.wrap(console, options.max_width, overflow="fold"):
            words = line.plain.rstrip()
            shown = isolate(isolate_quotes(words) if self._message else words, way)
            yield Text(shown, justify="right" if way == "rtl" else "left", no_wrap=True)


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
            Cell(assessment.sentence_id or name),
            "" if best.grade is None else f"{best.grade:.1f}",
            "" if best.p_correct is None else f"{best.p_correct:.2f}",
            Text(best.verdict, _COLOURS[best.verdict]),
            Cell(assessment.text or best.parse),
            Cell(main_remark(best), message=True),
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
