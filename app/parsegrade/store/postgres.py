"""What Postgres needs in order to outlast failovers, poolers and frozen clients.

Nothing here is kept in a session, since PgBouncer may give each transaction another one.
"""

import re
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, make_url, text
from sqlalchemy.engine import ExceptionContext

STALL_SECONDS = 10
"""A client that is silent for this long inside a writing transaction loses it, and its locks."""

_IDLE_READER_SECONDS = 60
_WRITERS = int.from_bytes(b"pgrw")
"""The key of an advisory lock that all writing transactions share, to be recognised by."""

# Without these, a host that has vanished holds a connection for many minutes.
_NETWORK_TIMEOUTS = {
    "connect_timeout": "2",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "10000",
}
_SEVERAL_HOSTS = re.compile(r"([\w+]+://(?:[^:/]*(?::[^@]*)?@)?+)([^/?]*,[^/?]*)(.*)")

_READ_ONLY = "25006"
_IDLE_TOO_LONG = "25P03"
_VALUE_TOO_LARGE = "54"

_STALLED_WRITERS = text("""
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity JOIN pg_locks USING (pid)
    WHERE locktype = 'advisory' AND classid = 0 AND objid = :writers AND objsubid = 1
      AND datname = current_database() AND usename = current_user
      AND wait_event IN ('ClientRead', 'ClientWrite')
      AND state_change < clock_timestamp() - make_interval(secs => :seconds)
""")


def open_postgres(location: str, **options: Any) -> Engine:
    engine = create_engine(
        _url(location),
        connect_args={"prepare_threshold": None},
        isolation_level="READ COMMITTED",  # which leasing relies on, whatever the server's default
        pool_pre_ping=True,
        **options,
    )
    event.listen(engine, "begin", _begin)
    event.listen(engine, "handle_error", _classify)
    return engine


def is_read_only(connection: Connection) -> bool:
    return connection.dialect.name == "postgresql" and bool(
        connection.scalar(text("SELECT current_setting('transaction_read_only')::bool"))
    )


def says_read_only(error: BaseException | None) -> bool:
    """Whether a write was refused, or none of several hosts would take writes."""
    cause = getattr(error, "orig", None)
    # libpq's own refusals have no SQLSTATE.
    return getattr(cause, "sqlstate", None) == _READ_ONLY or "session is read-only" in str(cause)


def end_stalled_writers(connection: Connection) -> int:
    """End our writing transactions whose client has frozen. How many?

    Postgres's own timeout misses one that froze during or just after a pipeline, which is how
    psycopg sends many rows.
    """
    if connection.dialect.name != "postgresql":
        return 0
    limits = {"writers": _WRITERS, "seconds": STALL_SECONDS}
    return sum(connection.scalars(_STALLED_WRITERS, limits))


def _url(location: str) -> URL:
    hosts: dict[str, Any] = {}
    if several := _SEVERAL_HOSTS.fullmatch(location):  # SQLAlchemy wants them in the query
        from psycopg import ProgrammingError  # slow to import, and SQLite has no use for it
        from psycopg.conninfo import conninfo_to_dict

        try:
            hosts = conninfo_to_dict(f"postgresql://{several[2]}")
        except ProgrammingError as error:
            raise ValueError("malformed hosts") from error
        location = several[1] + several[3]
    url = make_url(location)
    query = _NETWORK_TIMEOUTS | hosts | dict(url.query)
    if isinstance(host := query.get("host", ""), tuple) or "," in host:
        query.setdefault("target_session_attrs", "read-write")  # libpq would settle for a standby
    return url.set(drivername="postgresql+psycopg", query=query)


def _begin(connection: Connection) -> None:
    options = connection.get_execution_options()
    writes, durable = options.get("writes"), options.get("durable", True)
    idle = STALL_SECONDS if writes else _IDLE_READER_SECONDS
    read_only = connection.exec_driver_sql(
        "SELECT current_setting('transaction_read_only')::bool"
        f", set_config('idle_in_transaction_session_timeout', '{idle}s', true)"
        f", set_config('lock_timeout', '{2 * STALL_SECONDS}s', true)"
        + (f", pg_advisory_xact_lock_shared({_WRITERS})" if writes else "")
        + ("" if durable else ", set_config('synchronous_commit', 'off', true)")
    ).scalar()
    if read_only:  # it may stay so after the failover is over, so it must not be used again
        connection.connection.invalidate(soft=True)


def _classify(context: ExceptionContext) -> Exception | None:
    """Tell outages from faults of the data, where psycopg's classes do not."""
    error = context.original_exception
    state = getattr(error, "sqlstate", None) or ""
    if state in (_READ_ONLY, _IDLE_TOO_LONG):
        # This empties the pool, whose other connections lead to the same former primary.
        context.is_disconnect = True
        return exc.OperationalError(context.statement, None, error)
    if state.startswith(_VALUE_TOO_LARGE):
        return exc.DataError(context.statement, None, error)
    return None
