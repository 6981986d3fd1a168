"""What a server or a worker settles before it starts."""

import logging

from sqlalchemy import Engine

from parsegrade.counts.sources import open_counts
from parsegrade.errors import ParsegradeError
from parsegrade.logs import configure_logging
from parsegrade.settings import Settings
from parsegrade.store import schema
from parsegrade.store.database import UNAVAILABLE, open_database

log = logging.getLogger(__name__)


def prepare(settings: Settings) -> Engine:
    """Refuse what an operator must mend, and migrate. An outage is no reason not to start."""
    configure_logging(settings)
    settings.read_bundles()
    if settings.counts:
        try:
            open_counts(settings.counts.get_secret_value())
        except ParsegradeError as error:
            if error.code != "counts-unavailable":
                raise
    engine = open_database(settings.database)
    try:
        schema.upgrade(engine)
    except UNAVAILABLE as error:
        log.warning("database unavailable, so not migrated", extra={"cause": error})
    return engine
