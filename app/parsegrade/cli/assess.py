"""`parsegrade assess`: grade files with no server or database."""

import io
import logging
import os
import stat
import sys
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from functools import partial
from itertools import count
from pathlib import Path
from typing import IO, Annotated, Literal, Never

import typer
from pydantic import ValidationError
from tqdm import tqdm

from parsegrade.cli import batches
from parsegrade.cli.digests import Digest, digest
from parsegrade.counts.sources import open_counts
from parsegrade.errors import ParsegradeError
from parsegrade.formats.decoding import open_binary
from parsegrade.formats.reading import read_stream
from parsegrade.formats.registry import FORMATS
from parsegrade.grading.assessor import Assessor
from parsegrade.grading.options import Options
from parsegrade.grading.parallel import AssessorPool
from parsegrade.grading.results import Assessment, Verdict
from parsegrade.memory import settle
from parsegrade.output.summaries import shown_candidate
from parsegrade.output.terminal import describe, inert, print_table
from parsegrade.output.writers import write
from parsegrade.syntax.schemes.detection import check_scheme
from parsegrade.syntax.schemes.labels import SCHEMES
from parsegrade.syntax.sentences import Sentence
from parsegrade.syntax.trees import Kind

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

_KIND_WRITTEN: dict[str, Kind] = {"conllu": "dependency", "brackets": "constituency"}
_MOST_NOTES = 20
_FormatName = StrEnum("_FormatName", {name: name for name in FORMATS})  # type: ignore[misc]


@app.command()
def assess(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Parses; - is standard input.")
    ],
    output: Annotated[
        Literal["table", "jsonl", "csv", "conllu", "brackets"],
        typer.Option(help="How to write the results."),
    ] = "table",
    only_accepted: Annotated[
        bool, typer.Option("--only-accepted", help="Write only the parses that are accepted.")
    ] = False,
    rows: Annotated[int, typer.Option(min=1, help="How many of the worst the table shows.")] = 50,
    format: Annotated[
        _FormatName | None,
        typer.Option(
            help="The input's format; by default detected. Unparsed input is text, a sentence a "
            "line, or document."
        ),
    ] = None,
    charset: Annotated[
        str | None, typer.Option(help="The input's encoding; by default UTF-8, or else guessed.")
    ] = None,
    source: Annotated[
        str | None, typer.Option(help="The parser's name, for candidates that name none.")
    ] = None,
    accept: Annotated[
        float | None,
        typer.Option(help="Accept from this p_correct up, 0-1; by default the bundle's."),
    ] = None,
    precision: Annotated[
        float | None,
        typer.Option(
            help="In place of --accept: the share of accepted parses that should be right."
        ),
    ] = None,
    accept_on: Annotated[
        Literal["parse", "rc"],
        typer.Option(
            help="What must be right: the whole parse, or its verb and preposition conjuncts."
        ),
    ] = "parse",
    reject: Annotated[float, typer.Option(help="Reject below this grade.")] = Options().reject,
    repair: Annotated[bool, typer.Option("--repair", help="Look for a better tree.")] = False,
    consensus: Annotated[
        bool, typer.Option("--consensus", help="Make one tree from each sentence's candidates.")
    ] = False,
    kind: Annotated[
        Kind | None, typer.Option(help="The tree to make for a sentence with only text.")
    ] = None,
    scheme: Annotated[
        str | None,
        typer.Option(help=f"The dependency scheme ({', '.join(SCHEMES)}); by default detected."),
    ] = None,
    model: Annotated[
        str | None, typer.Option(help="A model's name or a bundle's folder; by default en.")
    ] = None,
    counts: Annotated[
        str | None,
        typer.Option(
            help="An index's path or a postgresql:// URL, in place of the bundle's counts."
        ),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="The most processes to use; by default one a core.")
    ] = None,
) -> None:
    """Grade the parses in files, with no server."""
    try:
        options = Options(
            accept=accept,
            precision=precision,
            accept_on=accept_on,
            reject=reject,
            repair=repair,
            consensus=consensus,
            kind=kind,
            scheme=scheme,
        )
    except ValidationError as error:
        first = error.errors()[0]
        flag = f"--{first['loc'][0]}" if first["loc"] else None
        raise typer.BadParameter(
            first["msg"].removeprefix("Value error, "), param_hint=flag
        ) from None
    check_scheme(scheme)
    pool = AssessorPool(partial(_load, model, counts), jobs)
    settle()
    read = partial(read_stream, format=format and str(format), source=source, charset=charset)
    run = _Run(pool, options, read, output)
    with pool, _standard_output():
        results = run.grade(files)
        if only_accepted:
            written = _KIND_WRITTEN.get(output)
            results = (r for r in results if _is_accepted(r[1].assessment, written))
        if output == "table":
            print_table(((name, each.assessment) for name, each in results), rows, sys.stdout)
        else:
            pieces = _pieces((each for _, each in results), output)
            sys.stdout.writelines(map(inert, pieces) if sys.stdout.isatty() else pieces)
    if run.verdicts:
        shown = run.verdicts["accept"] if only_accepted else run.verdicts.total()
        is_cut = output == "table" and shown > rows
        _say(describe(run.verdicts) + f"; the table has the worst {rows} (see --rows)" * is_cut)
    raise typer.Exit(1 if run.has_failed else 0)


def _load(model: str | None, counts: str | None) -> Assessor:
    return Assessor(model, counts=None if counts is None else lambda _: open_counts(counts))


def _is_accepted(assessment: Assessment, kind: Kind | None) -> bool:
    return shown_candidate(assessment, kind).verdict == "accept"


def _pieces(digests: Iterator[Digest], output: str) -> Iterator[str]:
    if output == "jsonl":
        return (each.line for each in digests)
    return write((each.assessment for each in digests), output)


class _Run:
    """Grades one input after another, and tells standard error how it goes."""

    def __init__(
        self,
        pool: AssessorPool,
        options: Options,
        reader: Callable[[IO[bytes]], Iterator[Sentence]],
        output: str,
    ) -> None:
        self.pool, self.options = pool, options
        self.reader, self.output = reader, output
        self.warned: set[str] = set()
        self.verdicts: Counter[Verdict] = Counter()
        self.has_failed = False
        self.notes = 0
        self.read = 0
        self.places: deque[tuple[str, int]] = deque()  # of the sentences that are being graded

    def grade(self, files: list[str]) -> Iterator[tuple[str, Digest]]:
        """Each assessment with its place in the input."""
        # Results that scroll past on the terminal show their own progress.
        hidden = not sys.stderr.isatty() or (self.output != "table" and sys.stdout.isatty())
        with tqdm(unit=" sentences", leave=False, disable=hidden) as progress:
            try:
                inputs = self._read(files, progress)
                for digests in self.pool.map(partial(digest, self.output), inputs, self.options):
                    for each in digests:
                        name, number = self.places.popleft()
                        self._record(each.assessment, f"{name}, sentence {number}")
                        yield f"{Path(name).name}:" * (len(files) > 1) + str(number), each
                    sys.stdout.flush()
                    progress.update(len(digests))
            except ParsegradeError as error:  # such as an outage of the counts
                self._fail(self.places[0][0], error.message)

    def _read(self, files: list[str], progress: "tqdm[Never]") -> Iterator[Sequence[Sentence]]:
        for file in files:
            name, numbers = "standard input" if file == "-" else file, count(1)
            try:
                with _open(file) as stream, _warnings_about(name):
                    for batch in self._read_stream(stream, progress):
                        self.places.extend((name, next(numbers)) for _ in batch)
                        yield batch
            except ParsegradeError as error:
                self._fail(name, error.message.removeprefix(f"{file}: "))

    def _read_stream(
        self, stream: IO[bytes], progress: "tqdm[Never]"
    ) -> Iterator[Sequence[Sentence]]:
        size, earlier = _file_size(stream), self.read
        sentences = self.reader(stream)
        arrivals = sentences if size else batches.with_pauses(sentences)
        for window in batches.windows(arrivals):
            first = batches.BATCH if self.read else batches.FIRST_BATCH
            self.read += len(window)
            self.pool.expect(window)
            if size:
                progress.total = earlier + (self.read - earlier) * size // max(stream.tell(), 1)
            yield from batches.batches(window, first)
            if not size and not batches.is_full(window):
                yield ()  # The pipe has paused.

    def _fail(self, name: str, message: str) -> None:
        self.has_failed = True
        _say(f"parsegrade: {name}: {message}")

    def _record(self, assessment: Assessment, place: str) -> None:
        wanted = _KIND_WRITTEN.get(self.output)
        shown = shown_candidate(assessment, wanted)
        self.verdicts[shown.verdict] += 1
        for warning in assessment.warnings:
            if warning.code not in self.warned:
                self.warned.add(warning.code)
                _say(f"parsegrade: {place}: {warning.message}")
        for candidate in assessment.candidates:
            if candidate.error and (self.output != "table" or candidate is not shown):
                self._note(f"{place}: {candidate.error.message}")
        if wanted and shown.kind not in (None, wanted):
            self._note(
                f"{place}: {self.output} cannot hold a {shown.kind} tree; try --output jsonl"
            )

    def _note(self, message: str) -> None:
        self.notes += 1
        if self.notes <= _MOST_NOTES:
            _say(f"parsegrade: {message}")
        elif self.notes == _MOST_NOTES + 1:
            _say("parsegrade: there are more such faults; --output jsonl records every one")


def _say(message: str) -> None:
    tqdm.write(inert(message), file=sys.stderr)


def _open(file: str) -> IO[bytes]:
    # Unbuffered, since Python cannot exit while a thread waits on a buffer.
    return open(sys.stdin.fileno(), "rb", 0, closefd=False) if file == "-" else open_binary(file)


def _file_size(stream: IO[bytes]) -> int:
    """0 for a pipe."""
    status = os.fstat(stream.fileno())
    return status.st_size if stat.S_ISREG(status.st_mode) else 0


@contextmanager
def _warnings_about(name: str) -> Iterator[None]:
    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            _say(f"parsegrade: {name}: {record.getMessage()}")

    logger, handler = logging.getLogger("parsegrade.formats"), Handler()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def _standard_output() -> Iterator[None]:
    """UTF-8 whatever the locale, and quiet when the reader has had enough, as `head` does."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="")
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit from None
