"""`parsegrade worker`."""

from typing import Annotated

import typer

from parsegrade.errors import ParsegradeError
from parsegrade.settings import read_settings
from parsegrade_workers.startup import prepare
from parsegrade_workers.tasks import run_worker

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def worker(
    concurrency: Annotated[
        int | None,
        typer.Option(min=1, help="Grading processes.", show_default="PARSEGRADE_WORKERS"),
    ] = None,
) -> None:
    """Run a Celery worker, which grades what `parsegrade serve` accepts."""
    settings = read_settings()
    if settings.redis_url is None:
        raise ParsegradeError(
            "bad-setting",
            "A worker needs PARSEGRADE_REDIS_URL. Without it, 'parsegrade serve' runs its own.",
        )
    prepare(settings).dispose()  # no connection may cross the fork
    redis_url = settings.redis_url.get_secret_value()
    raise typer.Exit(run_worker(settings, redis_url, concurrency or settings.workers))
