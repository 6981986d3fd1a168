"""`parsegrade evaluate`: measure the grades against gold trees."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import rich.box
import rich.table
import typer
from rich.console import Console
from rich.text import Text
from tqdm import tqdm

from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.gold import read_judged
from parsegrade.evaluation.outcomes import judge
from parsegrade.evaluation.report import html_report
from parsegrade.evaluation.summary import summarise
from parsegrade.evaluation.tables import ReportTable, tables
from parsegrade.grading.assessor import Assessor
from parsegrade.grading.options import Options
from parsegrade.grading.parallel import AssessorPool
from parsegrade.memory import settle
from parsegrade.output.terminal import inert

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


class EvaluationOutput(StrEnum):
    TABLE = "table"
    JSON = "json"


@app.command()
def evaluate(
    parses: Annotated[
        Path, typer.Argument(exists=True, dir_okay=False, help="A parser's output, in any format.")
    ],
    gold: Annotated[
        Path | None,
        typer.Option(
            exists=True,
            dir_okay=False,
            help="Gold trees, in the same order. By default X.gold.Y beside X.pred.Y, "
            'or the "gold" key of each JSON line.',
        ),
    ] = None,
    model: Annotated[
        str | None, typer.Option(help="A model's name or a bundle's folder; by default en.")
    ] = None,
    accept: Annotated[
        float | None,
        typer.Option(min=0, max=1, help="Accept from this p_correct up; by default the bundle's."),
    ] = None,
    scheme: Annotated[
        str | None, typer.Option(help="The parses' dependency scheme; by default detected.")
    ] = None,
    best: Annotated[
        bool,
        typer.Option(
            "--best",
            help="Grade all candidates with their scores and measure the one chosen, "
            "in place of the first alone.",
        ),
    ] = False,
    output: Annotated[
        EvaluationOutput, typer.Option(help="What to print.")
    ] = EvaluationOutput.TABLE,
    report: Annotated[
        Path | None,
        typer.Option(dir_okay=False, help="Also write an HTML report with curves here."),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="The most processes to use; by default one a core.")
    ] = None,
) -> None:
    """Measure the grades against gold trees."""
    judged = list(read_judged(parses, gold))
    pool = AssessorPool(partial(Assessor, model), jobs)
    settle()
    options = Options(accept=accept, scheme=scheme)
    with pool, tqdm(total=len(judged), unit=" sentences", leave=False, disable=None) as progress:
        outcomes = judge(pool, judged, options, best=best, advance=progress.update)
    if not outcomes:
        cause = f"sentence 1: {outcomes.unscored[0].message}" if judged else "it is empty"
        raise ParsegradeError("nothing-scored", f"no parse in {parses} can be scored; {cause}")
    summary = summarise(outcomes, pool.assessor.name)
    if output is EvaluationOutput.JSON:
        print(summary.model_dump_json(indent=2))
    else:
        console = Console()
        for table in tables(summary):
            console.print(Text(table.title, style="bold"), _for_terminal(table), "")
    if summary.unscored:
        typer.echo(f"{len(summary.unscored)} of {len(judged)} sentences were not scored.", err=True)
    if report:
        _write(report, html_report(parses.name, summary, outcomes))


def _for_terminal(table: ReportTable) -> rich.table.Table:
    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(table.header):
        shown.add_column(
            name, justify="left" if index < table.text_columns else "right", overflow="fold"
        )
    for row in table.rows:
        shown.add_row(*(Text(inert(cell)) for cell in row))
    return shown


def _write(path: Path, page: str) -> None:
    try:
        path.write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise ParsegradeError("cannot-write", f"cannot write {path}: {error.strerror}") from None
