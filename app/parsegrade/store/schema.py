"""Bringing a database to this version's schema, and refusing one from a later version."""

import sqlite3
import time
from contextlib import closing
from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine

from parsegrade.errors import ParsegradeError
from parsegrade.store.database import writing

_IN_WHEEL = Path(__file__).parent / "migrations"
_IN_CHECKOUT = Path(__file__).parent / "../../../migrations"


def upgrade(engine: Engine) -> None:
    """Migrate, if there is need. Any number of processes may do so at once."""
    if engine.dialect.name == "sqlite":
        _create_sqlite(Path(engine.url.database or ""))
    with engine.connect() as connection:
        if is_current(connection):
            return
    with writing(engine) as connection:
        config = _config()
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def is_current(connection: Connection) -> bool:
    """False if the schema is older or absent. A newer one is refused."""
    revision = MigrationContext.configure(connection).get_current_revision()
    known = _revisions()
    if revision is not None and revision not in known:
        raise ParsegradeError(
            "schema-newer",
            f"The database's schema is at revision {revision}, which is newer than this version "
            f"of Parsegrade knows ({known[0]}). Upgrade Parsegrade, or use another database.",
        )
    return revision == known[0]


@cache
def _revisions() -> list[str]:
    """The newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]


def _config() -> Config:
    folder = _IN_WHEEL if _IN_WHEEL.is_dir() else _IN_CHECKOUT.resolve()
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def _create_sqlite(path: Path) -> None:
    deadline = time.monotonic() + 10
    while True:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(path)) as connection:
                connection.execute("PRAGMA journal_mode = WAL")
            return
        except (OSError, sqlite3.Error) as error:
            # When two processes switch to WAL at once, one fails without waiting for the lock.
            busy = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
            if not busy or time.monotonic() > deadline:
                raise ParsegradeError(
                    "database-unusable",
                    f"Cannot use the database {path}: {error}. Check PARSEGRADE_DATA_DIR.",
                ) from error
            time.sleep(0.05)
