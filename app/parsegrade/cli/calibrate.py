"""`parsegrade calibrate`: refit a bundle's combiner to a parser."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from parsegrade.cli.runs import Gold, Name, Out, announce, read_runs, show_progress
from parsegrade.grading.catalogue import find_bundle
from parsegrade.grading.manifest import Manifest, Source
from parsegrade.training import calibration
from parsegrade.training.workspace import Workspace

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def calibrate(
    parses: Annotated[
        list[Path],
        typer.Argument(
            exists=True,
            dir_okay=False,
            help="A parser's output on sentences that the bundle was not trained on.",
        ),
    ],
    out: Out,
    gold: Gold = None,
    model: Annotated[
        Path | None, typer.Option(help="The bundle to start from; by default the English one.")
    ] = None,
    name: Name = None,
) -> None:
    """Copy a bundle, with its combiner refitted to your parser's mistakes."""
    show_progress()
    manifest, runs = Manifest.read(model), read_runs(parses, gold)
    manifest.name = name or out.resolve().name
    manifest.sources += [Source(name=path.name, use="calibration") for path in parses]
    work = Workspace(out, "calibration")
    shutil.rmtree(work.bundle)
    shutil.copytree(find_bundle(model), work.bundle, copy_function=shutil.copyfile)
    calibration.calibrate(work.bundle, manifest, runs)
    work.finish()
    announce(out)
