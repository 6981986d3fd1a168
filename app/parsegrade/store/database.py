"""Connections and transactions, alike on SQLite and Postgres."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from sqlalchemy import (
    ColumnElement,
    Connection,
    Double,
    Engine,
    Table,
    create_engine,
    event,
    exc,
    literal_column,
)
from sqlalchemy.dialects import postgresql, sqlite

from parsegrade.errors import ParsegradeError
from parsegrade.store.postgres import open_postgres

T = TypeVar("T")

UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.ProgrammingError, exc.TimeoutError)
"""What is raised while the database is down, read-only, overloaded or not yet migrated."""

_OLDEST_SQLITE = (3, 35)  # for RETURNING

# Connections are kept, since each new one may first have to wait for a host that is down.
_OPTIONS = {"hide_parameters": True, "pool_timeout": 3, "pool_size": 20, "max_overflow": 0}


def open_database(location: str) -> Engine:
    """An engine for a `sqlite:///` or libpq's `postgresql://` URL. It connects only when used."""
    opener = _open_sqlite if location.startswith("sqlite") else open_postgres
    try:
        return opener(location, **_OPTIONS)
    except (exc.ArgumentError, ValueError):  # its message may quote the password
        raise ParsegradeError("bad-setting", "The database's URL is malformed.") from None


def _open_sqlite(location: str, **options: object) -> Engine:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise ParsegradeError(
            "database-unusable",
            f"This Python has SQLite {sqlite3.sqlite_version}, and Parsegrade needs 3.35 or later. "
            "Use a newer build of Python, or set PARSEGRADE_DATABASE_URL to use Postgres.",
        )
    driver = {"timeout": 30, "isolation_level": None}
    engine = create_engine(location, connect_args=driver, **options)
    event.listen(engine, "connect", _configure_sqlite)
    event.listen(engine, "begin", _begin_sqlite)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")


def _begin_sqlite(connection: Connection) -> None:
    options = connection.get_execution_options()
    if writes := options.get("writes"):
        level = "FULL" if options.get("durable", True) else "NORMAL"
        connection.exec_driver_sql(f"PRAGMA synchronous = {level}")
    # A read that turns into a write fails at once if another writer came between.
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")


@contextmanager
def writing(engine: Engine, *, durable: bool = True) -> Iterator[Connection]:
    """A transaction that may write. For reading, `engine.connect()` is enough.

    Unless it is `durable`, its commit does not wait for the disk, and a crash may undo it.
    """
    with (
        engine.connect() as connection,
        connection.execution_options(writes=True, durable=durable).begin(),
    ):
        yield connection


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that takes ON CONFLICT."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def built_once(build: Callable[[Connection], T]) -> Callable[[Connection], T]:
    """Keeps a statement for each dialect. Building one takes longer than running it."""
    statements: dict[str, T] = {}

    def statement(connection: Connection) -> T:
        if (dialect := connection.dialect.name) not in statements:
            statements[dialect] = build(connection)
        return statements[dialect]

    return statement


def clock(connection: Connection) -> ColumnElement[float]:
    """The database's time in seconds: the one clock that all machines share."""
    if connection.dialect.name == "sqlite":
        return literal_column("((julianday('now') - 2440587.5) * 86400)", Double)
    return literal_column("date_part('epoch', clock_timestamp())", Double)
