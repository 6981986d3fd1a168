"""`parsegrade worker`."""

from typing import Annotated

import typer

from parsegrade.errors import ParsegradeError
from parsegrade.settings import Settings, read_settings
from parsegrade.store.database import UNAVAILABLE, open_database
from parsegrade.store.heartbeats import has_live_worker_here
from parsegrade_workers.startup import prepare

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def worker(
    concurrency: Annotated[
        int | None,
        typer.Option(min=1, help="Grading processes.", show_default="PARSEGRADE_WORKERS"),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only tell, by the exit status, if this host has one.")
    ] = False,
) -> None:
    """Run a Celery worker, which grades what `parsegrade serve` accepts."""
    settings = read_settings()
    if check:
        raise typer.Exit(0 if _is_running(settings) else 1)
    if settings.redis_url is None:
        raise ParsegradeError(
            "bad-setting",
            "A worker needs PARSEGRADE_REDIS_URL. Without it, 'parsegrade serve' runs its own.",
        )
    from parsegrade_workers.tasks import run_worker  # too slow to import for a health check

    prepare(settings).dispose()  # no connection may cross the fork
    redis_url = settings.redis_url.get_secret_value()
    raise typer.Exit(run_worker(redis_url, concurrency or settings.workers))


def _is_running(settings: Settings) -> bool:
    try:
        with open_database(settings.database).connect() as connection:
            return has_live_worker_here(connection)
    except UNAVAILABLE:
        return False
