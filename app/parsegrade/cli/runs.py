"""What `train` and `calibrate` share: parser output beside gold, and the closing report."""

import logging
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Annotated

import typer

from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.gold import read_judged
from parsegrade.grading.manifest import Manifest
from parsegrade.syntax.trees import KINDS, Kind
from parsegrade.training.runs import Run

Out = Annotated[Path, typer.Option(help="The new bundle's folder.")]
Name = Annotated[
    str | None, typer.Option(help="What results call it; by default the folder's name.")
]
Gold = Annotated[
    list[Path] | None,
    typer.Option(
        exists=True,
        dir_okay=False,
        help="Gold trees for each file of parses, in order. By default X.gold.Y beside X.pred.Y, "
        'or the "gold" key of each JSON line.',
    ),
]


def read_runs(parses: Sequence[Path], golds: Sequence[Path] | None) -> list[Run]:
    if golds and len(golds) != len(parses):
        cause = f"give one --gold for each file of parses: got {len(golds)} for {len(parses)}"
        raise ParsegradeError("gold-mismatch", cause)
    return [Run(list(read_judged(path, gold))) for path, gold in zip_longest(parses, golds or ())]


def show_progress() -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("parsegrade").setLevel(logging.INFO)


def announce(bundle: Path, kinds: Sequence[Kind] = KINDS) -> None:
    """`kinds` are those that were calibrated. Any other's figures are not of this parser."""
    manifest = Manifest.read(bundle)
    typer.echo(f"Wrote {bundle}, with {', '.join(manifest.signals)}. Cross-validated:", err=True)
    for name, value in manifest.figures.items():
        if name.startswith(tuple(kinds)):
            typer.echo(f"{name}\t{value}")
