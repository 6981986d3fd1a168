"""`parsegrade train`: build a bundle from a treebank."""

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from parsegrade.cli.runs import Gold, Name, Out, announce, read_runs, show_progress
from parsegrade.errors import ParsegradeError
from parsegrade.formats.reading import read_path
from parsegrade.formats.treebanks import read_trees
from parsegrade.grading.manifest import Source
from parsegrade.training.custom import Materials, plan_for, with_judge
from parsegrade.training.pipeline import build

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def _files(purpose: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(exists=True, dir_okay=False, help=purpose)
    return option


@app.command()
def train(
    out: Out,
    treebanks: Annotated[
        list[Path] | None,
        typer.Argument(exists=True, dir_okay=False, metavar="TREEBANK...", help="Gold trees."),
    ] = None,
    text: Annotated[
        list[Path] | None,
        typer.Option(
            exists=True, help="A corpus, a paragraph a line: a file, or a folder of them."
        ),
    ] = None,
    parses: Annotated[
        list[Path] | None, _files("A parser's output on other sentences, to calibrate on.")
    ] = None,
    gold: Gold = None,
    noisy: Annotated[list[Path] | None, _files("Parses whose own rules join the grammar.")] = None,
    grammar_only: Annotated[
        bool, typer.Option("--grammar-only", help="Train no networks; takes seconds.")
    ] = False,
    encoder: Annotated[
        str | None,
        typer.Option(
            help="Also train a judge on this pretrained encoder: a name on the Hugging Face hub, a "
            "folder, or a model such as ud-multi whose judge is the starting point."
        ),
    ] = None,
    members: Annotated[int, typer.Option(min=2, max=64, help="The ensemble's size, N.")] = 8,
    sample: Annotated[
        float, typer.Option(min=0.05, max=1, help="The share of the trees that each member sees.")
    ] = 0.8,
    language: Annotated[str, typer.Option(help="Its code; en adds the semantic filters.")] = "und",
    name: Name = None,
) -> None:
    """Build a bundle for any language or scheme. Run it again to resume."""
    if not treebanks and (text or not noisy):
        cause = "give a treebank; without one, only --noisy parses can make a bundle"
        raise ParsegradeError("no-trees", cause)
    show_progress()
    if encoder and (grammar_only or not treebanks or not find_spec("torch")):
        cause = "--encoder needs a treebank and the `train` extra (torch), and no --grammar-only"
        raise ParsegradeError("bad-option", cause)
    if treebanks and not grammar_only and not find_spec("torch"):
        print("Without the `train` extra (torch), the bundle gets no networks.", file=sys.stderr)
        grammar_only = True
    texts = [file for path in text or () for file in _expand(path)]
    uses = {"gold trees": treebanks, "noisy grammar": noisy, "text": texts, "calibration": parses}
    parsed = (sentence for path in noisy or () for sentence in read_path(path))
    given = Materials(
        gold=[tree for path in treebanks or () for tree in read_trees(path)],
        noisy=[c.tree for sentence in parsed for c in sentence.candidates[:1] if c.tree],
        texts=texts,
        runs=read_runs(parses or (), gold),
        sources=[Source(name=p.name, use=use) for use, paths in uses.items() for p in paths or ()],
    )
    name = name or out.resolve().name
    plan = plan_for(given, name, language, 0 if grammar_only else members, sample)
    build(with_judge(plan, encoder) if encoder else plan, out)
    announce(out)


def _expand(path: Path) -> list[Path]:
    return sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
