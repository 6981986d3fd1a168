"""`parsegrade download`: fetch and prepare a model's pretrained encoder ahead of time."""

from typing import Annotated

import typer

from parsegrade.grading.catalogue import fetch, find_bundle
from parsegrade.grading.manifest import Manifest

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def download(
    models: Annotated[list[str], typer.Argument(help="Models' names, or bundles' folders.")],
) -> None:
    """Fetch each model's encoder, and keep it ready in the cache folder."""
    for model in models:
        manifest = Manifest.read(model)
        fetch(find_bundle(model))
        typer.echo(
            f"{manifest.name} is ready" + ("" if manifest.encoder else "; it needs no download")
        )
