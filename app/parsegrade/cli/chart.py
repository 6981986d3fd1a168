"""`parsegrade chart`: parse with a weighted grammar, guided by skeletons."""

import json
import sys
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from parsegrade.chart.grammar import WeightedGrammar
from parsegrade.chart.notation import write_skeleton
from parsegrade.chart.parser import BOOST, LIMIT, ChartParser, ChartResult
from parsegrade.chart.treebank import grammar_from_trees
from parsegrade.errors import ParsegradeError
from parsegrade.formats.brackets import write_tree
from parsegrade.formats.decoding import decode, join_lines, read_lines
from parsegrade.formats.limits import LOCAL
from parsegrade.formats.treebanks import read_trees
from parsegrade.grading.results import Assessment

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


class ChartOutput(StrEnum):
    BRACKETS = "brackets"
    JSONL = "jsonl"


@app.command()
def chart(
    file: Annotated[
        Path,
        typer.Argument(
            exists=True,
            dir_okay=False,
            allow_dash=True,
            help="A sentence a line: words between spaces, a skeleton, or a result of "
            "`assess --output jsonl`. - is standard input.",
        ),
    ],
    grammar: Annotated[Path | None, typer.Option(help="Weighted rules in NLTK's notation.")] = None,
    treebank: Annotated[
        Path | None, typer.Option(help="Bracketed trees to read the grammar from instead.")
    ] = None,
    boost: Annotated[
        float, typer.Option(min=1, help="Multiplies the weight of each phrase of the skeleton.")
    ] = BOOST,
    limit: Annotated[
        int, typer.Option(min=1, help="Give up on a sentence at this many edges.")
    ] = LIMIT,
    output: Annotated[ChartOutput, typer.Option(help="What to print.")] = ChartOutput.BRACKETS,
) -> None:
    """Parse with a weighted grammar, guided by skeletons.

    Each line of input gets one of output. In brackets, that of a sentence with no tree is empty.
    """
    parser = ChartParser(_grammar(grammar, treebank), boost, limit)
    for number, line in enumerate(_lines(file), 1):
        result = _parse(parser, line)
        parse = write_tree(result.tree) if result.tree else None
        if output is ChartOutput.JSONL:
            fields = {"line": number, "status": result.status, "edges": result.edges}
            print(json.dumps(fields | {"parse": parse, "message": result.message}), flush=True)
        else:
            print(parse or "", flush=True)
            if result.message and line.strip():
                typer.echo(f"line {number}: {result.status}: {result.message}", err=True)


def _grammar(grammar: Path | None, treebank: Path | None) -> WeightedGrammar:
    if treebank and not grammar:
        return grammar_from_trees(read_trees(treebank))
    if grammar and not treebank:
        # NLTK is slow to import, and only its notation needs it.
        from parsegrade.chart.nltk_grammars import read_grammar

        return read_grammar("\n".join(read_lines(grammar)), str(grammar))
    raise typer.BadParameter("give one of --grammar and --treebank")


def _lines(file: Path) -> Iterator[str]:
    return join_lines(decode(sys.stdin.buffer, LOCAL)) if str(file) == "-" else read_lines(file)


def _parse(parser: ChartParser, line: str) -> ChartResult:
    try:
        return parser.parse(_skeleton(line))
    except ParsegradeError as error:
        return ChartResult("invalid", 0, message=error.message)


def _skeleton(line: str) -> str:
    """The line itself, or if it is a result, the skeleton of its best candidate."""
    if not line.startswith('{"'):
        return line
    try:
        best = Assessment.model_validate_json(line).best_candidate
    except (ValidationError, IndexError):
        raise ParsegradeError("bad-skeleton", "this JSON is not a result of assess") from None
    if best is None:
        raise ParsegradeError("bad-skeleton", "the result has no valid candidate")
    return best.skeleton or write_skeleton([word.form for word in best.words], [])
