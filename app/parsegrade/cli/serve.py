"""`parsegrade serve`."""

from contextlib import closing
from typing import TYPE_CHECKING, Annotated

import typer

from parsegrade.api import server
from parsegrade.api.service import Service
from parsegrade.dashboard.site import create_site
from parsegrade.settings import Settings, read_settings
from parsegrade_workers.embedded import EmbeddedWorkers
from parsegrade_workers.startup import prepare

if TYPE_CHECKING:
    from parsegrade_workers.broker import Broker

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def serve(
    host: Annotated[
        str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65_535, help="The port.", show_default="8000")
    ] = None,
) -> None:
    """Run the service. Unless PARSEGRADE_REDIS_URL is set, it runs its own workers."""
    settings = read_settings()
    address = (host or settings.host, settings.port if port is None else port)
    with server.listen(*address, settings) as listener:
        engine = prepare(settings, keep_trying=True)
        with closing(_queue(settings)) as queue:
            server.run(create_site(Service(settings, engine, queue)), listener)
        engine.dispose()


def _queue(settings: Settings) -> "EmbeddedWorkers | Broker":
    if settings.redis_url is None:
        return EmbeddedWorkers(settings.workers)
    from parsegrade_workers.broker import Broker  # Celery is slow to import

    return Broker(settings.redis_url.get_secret_value())
