"""`parsegrade counts`: build, import, merge, load and query corpus counts."""

import signal
import sys
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from parsegrade.cores import all_cores
from parsegrade.counts.backend import CountBackend, Keys
from parsegrade.counts.building import build_index
from parsegrade.counts.importing import RecordedCounts, import_ngrams
from parsegrade.counts.index import MappedIndex
from parsegrade.counts.merging import merge_indexes
from parsegrade.counts.pruning import Pruning
from parsegrade.counts.querying import describe_count
from parsegrade.counts.sources import open_any_counts
from parsegrade.errors import ParsegradeError
from parsegrade.formats.decoding import decode, join_lines, read_lines
from parsegrade.formats.limits import LOCAL
from parsegrade.formats.reading import read_path
from parsegrade.grading.manifest import ENGLISH
from parsegrade.output.terminal import inert

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, no_args_is_help=True)

Output = Annotated[
    Path, typer.Option("--output", "-o", help="The index to write, or to replace once it is whole.")
]
MinCount = Annotated[
    int, typer.Option(min=1, max=10**15, help="Leave out phrases that are rarer than this.")
]
MaxSize = Annotated[
    float | None,
    typer.Option(
        metavar="MB",
        min=0.01,
        max=10**9,
        help="Write a compact index, pruned to this size. It cannot be merged.",
    ),
]
Jobs = Annotated[int | None, typer.Option(min=1, help="Cores to use; by default all.")]


@app.callback()
def counts() -> None:
    """Build, import, merge, load and query corpus counts."""


@app.command()
def build(
    texts: Annotated[
        list[Path],
        typer.Argument(
            metavar="TEXT...", help="Plain or compressed files, or folders; - is standard input."
        ),
    ],
    output: Output,
    min_count: MinCount = 1,
    max_size: MaxSize = None,
    jobs: Jobs = None,
) -> None:
    """Count text that has a sentence or a paragraph a line."""
    files = [file for text in texts for file in _files(text, output)]
    _unwind_when_terminated()
    lines = chain.from_iterable(map(_lines, files))
    build_index(lines, output, _pruning(min_count, max_size), jobs or all_cores())
    _report(output)


@app.command("import")
def import_(
    tables: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="N-gram files, or folders of them.")
    ],
    output: Output,
    parses: Annotated[
        list[Path] | None,
        typer.Option("--for", help="Keep only what grading this file needs; may be repeated."),
    ] = None,
    model: Annotated[
        Path | None, typer.Option(help="The bundle that will grade them; by default the English.")
    ] = None,
    min_count: MinCount = 1,
    max_size: MaxSize = None,
    jobs: Jobs = None,
) -> None:
    """Index Web 1T or Google Books n-grams."""
    needed = _needed_by(parses, model) if parses else None
    _unwind_when_terminated()
    import_ngrams(tables, output, _pruning(min_count, max_size), jobs or all_cores(), needed)
    _report(output)


@app.command()
def merge(
    shards: Annotated[list[Path], typer.Argument(metavar="INDEX...")],
    output: Output,
    min_count: MinCount = 1,
    max_size: MaxSize = None,
    jobs: Jobs = None,
) -> None:
    """Add up indexes that were counted apart, or prune one."""
    _unwind_when_terminated()
    merge_indexes(shards, output, _pruning(min_count, max_size), jobs or all_cores())
    _report(output)


@app.command()
def load(
    index: Annotated[Path | None, typer.Argument(help="By default the English bundle's.")] = None,
    database_url: Annotated[
        str, typer.Option(envvar="PARSEGRADE_DATABASE_URL", help="A postgresql:// URL.")
    ] = "",
) -> None:
    """Put an index into Postgres, in place of any that is there."""
    from parsegrade.counts.postgres import load_index

    if not database_url.startswith("postgres"):
        raise typer.BadParameter("must be a postgresql:// URL", param_hint="--database-url")
    mapped = MappedIndex(index or ENGLISH / "counts")
    load_index(mapped, database_url)
    _say(f"Loaded {len(mapped):,} phrases. Set PARSEGRADE_COUNTS to the same URL to use them.")


@app.command()
def query(
    phrases: Annotated[list[str], typer.Argument(metavar="PHRASE...", help="* is any one word.")],
    location: Annotated[
        str | None,
        typer.Option(
            "--counts",
            envvar="PARSEGRADE_COUNTS",
            help="An index's path or a postgresql:// URL; by default the English bundle's.",
        ),
    ] = None,
) -> None:
    """Print how often phrases occur. <N is a phrase that was too rare to be kept, if it occurs."""
    backend = open_any_counts(location or str(ENGLISH / "counts"))
    for phrase in phrases:
        count, indexed = describe_count(phrase, backend, backend.coverage)
        print(count, inert(indexed), sep="\t")


def _files(text: Path, output: Path) -> list[Path]:
    """Found before counting starts, so that a wrong name does not surface hours later."""
    if text.is_dir():
        visible = (
            file
            for file in sorted(text.rglob("*"))
            if not any(part.startswith(".") for part in file.relative_to(text).parts)
        )
        return [file for file in visible if file.is_file() and file.resolve() != output.resolve()]
    if str(text) != "-" and not text.exists():
        raise ParsegradeError("unreadable-file", f"{text}: No such file or directory")
    return [text]


def _lines(file: Path) -> Iterator[str]:
    return join_lines(decode(sys.stdin.buffer, LOCAL)) if str(file) == "-" else read_lines(file)


def _needed_by(files: list[Path], model: Path | None) -> Keys:
    """Grade the parses once, and note every phrase that the signals ask for."""
    from parsegrade.grading.assessor import Assessor
    from parsegrade.grading.options import Options

    recorders: list[RecordedCounts] = []

    def record(backend: CountBackend) -> CountBackend:
        recorders.append(RecordedCounts(backend))
        return recorders[0]

    assessor = Assessor(model, counts=record)
    if not recorders:
        raise ParsegradeError("no-counts", "this bundle uses no counts, so --for would keep none")
    for file in files:
        assessor.assess(read_path(file), Options(repair=True))
    return recorders[0].asked


def _pruning(min_count: int, max_size: float | None) -> Pruning:
    return Pruning(min_count, None if max_size is None else int(max_size * 1e6))


def _unwind_when_terminated() -> None:
    """So that scratch files, which may be huge, are removed."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))


def _report(output: Path) -> None:
    index = MappedIndex(output)
    megabytes = index.path.stat().st_size / 1e6
    _say(f"{index.path}: {len(index):,} phrases from {index.total:,} words, {megabytes:,.1f} MB")
    if not index.total:
        _say("It has no single words; before grading, merge it with an index that has.")


def _say(message: str) -> None:
    print(inert(message), file=sys.stderr)
