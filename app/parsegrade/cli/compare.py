"""`parsegrade compare`: which of two parsers is better on the same sentences."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from rich import box
from rich.console import Console
from rich.table import Column, Table
from tqdm import tqdm

from parsegrade.cli import batches
from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.comparison import CAVEAT, compare_assessments, conclusion
from parsegrade.formats.reading import read_path
from parsegrade.grading.assessor import Assessor
from parsegrade.grading.options import Options
from parsegrade.grading.records import ParserComparison
from parsegrade.grading.results import Assessment
from parsegrade.output.terminal import Cell, inert

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

_FINDINGS_SHOWN = 8


@app.command()
def compare(
    a: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="The old parses.")],
    b: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="The new parses.")],
    output: Annotated[Literal["table", "json"], typer.Option(help="What to print.")] = "table",
    fail_if_worse: Annotated[
        bool,
        typer.Option("--fail-if-worse", help="Exit with 1 if B's whole interval lies below A."),
    ] = False,
    rows: Annotated[int, typer.Option(min=0, help="How many sentences to show.")] = 10,
    scheme: Annotated[
        str | None, typer.Option(help="The dependency scheme; by default detected in each file.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(help="A model's name or a bundle's folder; by default English.")
    ] = None,
) -> None:
    """Compare two parsers' output for the same sentences, with no gold trees."""
    assessor, options = Assessor(model), Options(scheme=scheme)
    comparison = compare_assessments(
        _grade(assessor, a, options), _grade(assessor, b, options), rows
    )
    if not comparison.paired:
        cause = f"{a} and {b} have no sentence in common; parse the same text with both parsers"
        raise ParsegradeError("nothing-paired", cause)
    if output == "json":
        print(comparison.model_dump_json(indent=2, ensure_ascii=True))
    else:
        _print(comparison)
    if fail_if_worse and comparison.high is not None and comparison.high < 0:
        typer.echo(inert(f"parsegrade: {b} is worse than {a}"), err=True)
        raise typer.Exit(1)


def _grade(assessor: Assessor, path: Path, options: Options) -> list[Assessment]:
    graded: list[Assessment] = []
    with tqdm(desc=inert(path.name), unit=" sentences", leave=False, disable=None) as progress:
        for window in batches.windows(read_path(path)):
            for batch in batches.batches(window, batches.BATCH):
                graded += assessor.assess(batch, options)
                progress.update(len(batch))
    return graded


def _print(comparison: ParserComparison) -> None:
    console = Console(highlight=False)
    interval = ""
    if comparison.low is not None:
        interval = f" (95% interval {comparison.low:+.2f} to {comparison.high:+.2f})"
    console.print(conclusion(comparison, "A", "B"), style="bold")
    console.print(
        f"Expected accuracy on {comparison.paired:,} sentences: A {comparison.a:.2f}, "
        f"B {comparison.b:.2f}.\nB less A: {comparison.difference:+.2f}{interval}."
    )
    if comparison.only_a or comparison.only_b:
        only = f"{comparison.only_a:,} only in A, and {comparison.only_b:,} only in B"
        console.print(f"Sentences left out: {only}.")
    console.print(CAVEAT, style="dim")
    findings = [
        (each.code, f"{each.a:,}", f"{each.b:,}", f"{each.b - each.a:+,}")
        for each in comparison.findings[:_FINDINGS_SHOWN]
        if each.a != each.b
    ]
    sentences = [
        (each.text, _shown(each.a.grade), _shown(each.b.grade), f"{each.difference:+.1f}")
        for each in comparison.disagreements
    ]
    for title, rows in (("Finding", findings), ("Where they differ most", sentences)):
        figures = (Column(name, justify="right", no_wrap=True) for name in ("A", "B", "Change"))
        table = Table(
            Column(title, overflow="fold"),
            *figures,
            box=box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
        )
        for text, *numbers in rows:
            table.add_row(Cell(text), *numbers)
        if rows:
            console.print("", table)


def _shown(grade: float | None) -> str:
    return "invalid" if grade is None else f"{grade:.1f}"
