"""`parsegrade migrate`."""

import typer

from parsegrade.errors import ParsegradeError
from parsegrade.logs import redact
from parsegrade.settings import read_settings
from parsegrade.store import schema
from parsegrade.store.database import UNAVAILABLE, open_database

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def migrate() -> None:
    """Upgrade the database's schema. It is safe to run again, or several times at once."""
    settings = read_settings()
    try:
        schema.upgrade(open_database(settings.database))
    except UNAVAILABLE as error:
        cause = redact(str(getattr(error, "orig", error)), settings.secrets)
        raise ParsegradeError("database-unavailable", f"Cannot migrate: {cause}") from None
    typer.echo("The schema is up to date.", err=True)
