"""Connections and transactions, alike on SQLite and Postgres."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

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
    make_url,
)
from sqlalchemy.dialects import postgresql, sqlite

from parsegrade.errors import ParsegradeError

UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.ProgrammingError, exc.TimeoutError)
"""What is raised while the database is down, overloaded or not yet migrated."""

# Without these, a host that has vanished holds a connection for many minutes.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": "2",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "10000",
}


def open_database(location: str) -> Engine:
    """An engine for a `sqlite:///` or plain `postgresql://` URL. It connects only when used."""
    try:
        url = make_url(location)
    except (exc.ArgumentError, ValueError):
        raise ParsegradeError("bad-setting", "The database's URL is malformed.") from None
    shared: dict[str, Any] = {"hide_parameters": True, "pool_timeout": 3, "max_overflow": 15}
    if url.get_backend_name() != "sqlite":
        url = url.set(drivername="postgresql+psycopg", query={**_POSTGRES_TIMEOUTS, **url.query})
        return create_engine(url, pool_pre_ping=True, **shared)
    engine = create_engine(url, connect_args={"timeout": 30, "isolation_level": None}, **shared)
    event.listen(engine, "connect", _configure_sqlite)
    event.listen(engine, "begin", _begin_sqlite)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")


def _begin_sqlite(connection: Connection) -> None:
    # A read that turns into a write fails at once if another writer came between.
    writes = connection.get_execution_options().get("writes")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")


@contextmanager
def writing(engine: Engine) -> Iterator[Connection]:
    """A transaction that may write. For reading, `engine.connect()` is enough."""
    with engine.connect() as connection, connection.execution_options(writes=True).begin():
        yield connection


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that takes ON CONFLICT."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def clock(connection: Connection) -> ColumnElement[float]:
    """The database's time in seconds: the one clock that all machines share."""
    if connection.dialect.name == "sqlite":
        return literal_column("((julianday('now') - 2440587.5) * 86400)", Double)
    return literal_column("date_part('epoch', clock_timestamp())", Double)
