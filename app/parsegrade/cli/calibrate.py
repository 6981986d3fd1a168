"""`parsegrade calibrate`: fit a bundle's combiner to a parser."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from parsegrade.cli.runs import Gold, Name, Out, announce, read_runs, show_progress
from parsegrade.evaluation.reviews import read_reviews
from parsegrade.formats.decoding import read_lines
from parsegrade.grading.catalogue import find_bundle
from parsegrade.grading.manifest import Manifest, Source
from parsegrade.syntax.sentences import OWN_SOURCE
from parsegrade.training import calibration
from parsegrade.training.runs import Run
from parsegrade.training.workspace import Workspace

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def calibrate(
    parses: Annotated[
        list[str],
        typer.Argument(
            help="A parser's output on sentences that the bundle was not trained on; or reviews, "
            "as a service's URL or its export.",
        ),
    ],
    out: Out,
    gold: Gold = None,
    model: Annotated[
        str | None, typer.Option(help="The model's name or folder to start from; by default en.")
    ] = None,
    name: Name = None,
) -> None:
    """Copy a bundle, with its combiner fitted to your parser's mistakes."""
    show_progress()
    manifest = Manifest.read(model)
    reviews = [source for source in parses if _holds_reviews(source)]
    files = [Path(source) for source in parses if source not in reviews]
    runs = [*read_runs(files, gold), *map(_reviewed, reviews)]
    manifest.name = name or out.resolve().name
    names = [path.name for path in files] + ["reviews"] * bool(reviews)
    manifest.sources += [Source(name=each, use="calibration") for each in names]
    work = Workspace(out, "calibration")
    try:
        manifest.copy_bundle(find_bundle(model), work.bundle)
        kinds = calibration.calibrate(work.bundle, manifest, runs)
    except BaseException:
        work.discard()  # It is a whole copy of the model, and none of it can be resumed.
        raise
    work.finish()
    announce(out, kinds)


def _holds_reviews(source: str) -> bool:
    if source.lower().startswith(("http://", "https://")):
        return True
    with suppress(ValueError, TypeError, RecursionError):
        return {"job_id", "candidates"} <= set(json.loads(next(read_lines(Path(source)), "")))
    return False


def _reviewed(source: str) -> Run:
    """Parsegrade's own parses have a combiner of their own, and would mislead this one."""
    reviews = read_reviews(source)
    return Run([each for each in reviews if each.sentence.candidates[0].source != OWN_SOURCE])
