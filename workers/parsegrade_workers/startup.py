"""What a server or a worker settles before it starts."""

import logging
import threading
import time
from contextlib import suppress

from sqlalchemy import Engine

from parsegrade.counts.sources import open_counts
from parsegrade.errors import ParsegradeError
from parsegrade.grading.catalogue import fetch
from parsegrade.logs import configure_logging
from parsegrade.settings import Settings
from parsegrade.store import schema
from parsegrade.store.database import UNAVAILABLE, open_database

log = logging.getLogger(__name__)

_RETRY_SECONDS = 2


def prepare(settings: Settings, *, keep_trying: bool = False) -> Engine:
    """Refuse what an operator must mend, fetch the encoders, and migrate.

    An outage is no reason not to start. With `keep_trying`, a thread migrates once it is over.
    """
    configure_logging(settings)
    for bundle in settings.read_bundles().values():
        fetch(bundle.folder)  # once, here, and not in each grading process
    if settings.counts:
        try:
            open_counts(settings.counts.get_secret_value())
        except ParsegradeError as error:
            if error.code != "counts-unavailable":
                raise
    engine = open_database(settings.database)
    if not _migrate(engine) and keep_trying:
        threading.Thread(target=_migrate_later, args=[engine], daemon=True).start()
    return engine


def _migrate(engine: Engine) -> bool:
    try:
        schema.upgrade(engine)
    except UNAVAILABLE as error:
        log.warning("database unavailable, so not migrated", extra={"cause": error})
        return False
    return True


def _migrate_later(engine: Engine) -> None:
    with suppress(ParsegradeError):  # a newer schema, which readiness reports
        while not _migrate(engine):
            time.sleep(_RETRY_SECONDS)
