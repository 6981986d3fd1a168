"""Counts in Postgres, for corpora too large to copy to every worker.

They have a schema of their own, apart from the service's tables and migrations: one table of
entries for each version of the index, and one row that names the current version.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
import psycopg
from numpy.typing import NDArray
from psycopg.conninfo import conninfo_to_dict
from psycopg.errors import UndefinedTable
from psycopg.sql import SQL, Identifier
from psycopg.types.json import Jsonb
from tqdm import tqdm

from parsegrade.counts.backend import Counts, Keys
from parsegrade.counts.index import MappedIndex
from parsegrade.counts.layout import Coverage
from parsegrade.errors import ParsegradeError

FORMAT = 1

_SCHEMA = "parsegrade_counts"
_CATALOGUE = Identifier(_SCHEMA, "current")
_CONNECTION_DEFAULTS = {"connect_timeout": 3, "keepalives_idle": 10, "tcp_user_timeout": 30_000}
_ANSWER = np.dtype([("key", ">i8"), ("count", ">f4")])
_COPY_ROW = np.dtype(
    [
        ("fields", ">i2"),
        ("key_bytes", ">i4"),
        ("key", ">i8"),
        ("count_bytes", ">i4"),
        ("count", ">f4"),
    ]
)
_COPY_START, _COPY_END = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"

# The subquery hides the array's length from the planner, which would weigh every element.
_SELECT = SQL(
    "SELECT string_agg(int8send(key) || float4send(count), '') FROM {} "
    "WHERE key = ANY((SELECT %s::bigint[])::bigint[])"
)


class _Loaded(NamedTuple):
    version: str
    key_bits: int
    coverage: Coverage


class PostgresCounts:
    """A `CountBackend` with the same answers as the index that `load_index` was given.

    When another is loaded, `lookup`, `version` and `total` move to it together.
    """

    def __init__(self, url: str) -> None:
        self._url = url
        self._lock = Lock()
        self._connection: psycopg.Connection[Any] | None = None
        self._process = os.getpid()
        self._loaded = self._read_catalogue()

    @property
    def version(self) -> str:
        return self._loaded.version

    @property
    def total(self) -> int:
        return self._loaded.coverage.total

    @property
    def coverage(self) -> Coverage:
        return self._loaded.coverage

    def lookup(self, keys: Keys) -> Counts:
        loaded = self._loaded
        wanted, inverse = np.unique(_row_keys(keys.ravel(), loaded.key_bits), return_inverse=True)
        array = "{" + ",".join(map(str, wanted.tolist())) + "}"
        row = self._fetch(_SELECT.format(_entries(loaded.version)), array)
        if row is None:
            self._loaded = self._read_catalogue()
            if self._loaded.version == loaded.version:
                raise _not_loaded()
            return self.lookup(keys)
        found = np.frombuffer(row[0] or b"", _ANSWER)
        counts = np.zeros(len(wanted), np.float32)
        counts[np.searchsorted(wanted, found["key"])] = found["count"]
        return counts[inverse].reshape(keys.shape)

    def close(self) -> None:
        if self._connection is not None and self._process == os.getpid():
            self._connection.close()
        self._connection = None

    def _read_catalogue(self) -> _Loaded:
        row = self._fetch(SQL("SELECT format, description FROM {}").format(_CATALOGUE))
        if row is None:
            raise _not_loaded()
        _check_format(row[0])
        return _Loaded(**row[1] | {"coverage": Coverage(**row[1]["coverage"])})

    def _fetch(self, query: psycopg.sql.Composed, *values: str) -> tuple[Any, ...] | None:
        """The first row, or None if there is none or no such table."""
        with self._lock, _explained():
            try:
                if self._connection is not None and self._process == os.getpid():
                    # The server may have restarted since the last call.
                    with suppress(psycopg.OperationalError):
                        return self._connection.execute(query, values, binary=True).fetchone()
                self.close()
                self._connection, self._process = _connect(self._url), os.getpid()
                return self._connection.execute(query, values, binary=True).fetchone()
            except UndefinedTable:
                return None


def load_index(index: MappedIndex, url: str) -> None:
    """Make `index` the database's counts, in one transaction. Readers keep the old until then."""
    index.verify()
    table = _entries(index.version)
    primary = {"target_session_attrs": "read-write"}  # if the URL has several hosts
    with _explained(), _connect(url, **primary) as connection, connection.transaction():
        previous = _lock_catalogue(connection)
        if previous is not None:
            if previous == index.version and _exists(connection, table):
                return
            connection.execute(SQL("DELETE FROM {}").format(_CATALOGUE))
        create = SQL("CREATE TABLE {} (key bigint NOT NULL, count real NOT NULL)")
        connection.execute(create.format(table))
        _copy(connection, index, table)
        connection.execute(SQL("ALTER TABLE {} ADD PRIMARY KEY (key)").format(table))
        connection.execute(SQL("ANALYZE {}").format(table))
        loaded = _Loaded(index.version, index.header.key_bits, index.coverage)
        description = Jsonb(loaded._asdict() | {"coverage": asdict(index.coverage)})
        insert = SQL("INSERT INTO {} VALUES (%s, %s)").format(_CATALOGUE)
        connection.execute(insert, (FORMAT, description))
        if previous not in (None, index.version):
            connection.execute(SQL("DROP TABLE IF EXISTS {}").format(_entries(previous)))


def _lock_catalogue(connection: psycopg.Connection[Any]) -> Any:
    """Wait for other loads to end, and return the version that is loaded, if any."""
    connection.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", (_SCHEMA,))
    connection.execute(SQL("CREATE SCHEMA IF NOT EXISTS {}").format(Identifier(_SCHEMA)))
    create = SQL("CREATE TABLE IF NOT EXISTS {} (format int NOT NULL, description jsonb NOT NULL)")
    connection.execute(create.format(_CATALOGUE))
    select = SQL("SELECT format, description ->> 'version' FROM {}").format(_CATALOGUE)
    if row := connection.execute(select).fetchone():
        _check_format(row[0])
        return row[1]
    return None


def _exists(connection: psycopg.Connection[Any], table: Identifier) -> bool:
    return connection.execute("SELECT to_regclass(%s)", (table.as_string(),)).fetchone() != (None,)


def _copy(connection: psycopg.Connection[Any], index: MappedIndex, table: Identifier) -> None:
    bits = (len(index) >> 18).bit_length()
    command = SQL("COPY {} FROM STDIN (FORMAT binary, FREEZE)").format(table)
    with connection.cursor().copy(command) as copy:
        copy.write(_COPY_START)
        for keys, counts in tqdm(index.parts(bits), "loading", 1 << bits, False, disable=None):
            rows = np.full(len(keys), np.array((2, 8, 0, 4, 0), _COPY_ROW))
            rows["key"], rows["count"] = _row_keys(keys, index.header.key_bits), counts
            # Of two keys that differ only in their pattern, the mapped index answers the first.
            copy.write(rows[np.diff(rows["key"], prepend=-1) != 0].tobytes())
        copy.write(_COPY_END)


def _row_keys(keys: Keys, key_bits: int) -> NDArray[np.int64]:
    return (keys >> np.uint64(64 - key_bits)).astype(np.int64)


def _entries(version: str) -> Identifier:
    return Identifier(_SCHEMA, f"entries_{version}")


def _connect(url: str, **defaults: str) -> psycopg.Connection[Any]:
    try:
        given = conninfo_to_dict(re.sub(r"^postgresql\+\w+:", "postgresql:", url))
    except psycopg.ProgrammingError:  # Its message would quote the password.
        raise ParsegradeError(
            "bad-database-url", "the counts' URL must look like postgresql://user@host/database"
        ) from None
    options: dict[str, Any] = _CONNECTION_DEFAULTS | defaults | given
    # Behind PgBouncer, a prepared statement may be in another session by its next use.
    return psycopg.connect(autocommit=True, prepare_threshold=None, **options)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except psycopg.Error as error:
        reason = str(error).partition("\n")[0]
        raise ParsegradeError(
            "counts-unavailable", f"the counts in Postgres are unavailable: {reason}"
        ) from error


def _check_format(found: int) -> None:
    if found != FORMAT:
        raise ParsegradeError(
            "index-too-new",
            f"the counts in Postgres have format {found}, but this release reads {FORMAT}; "
            "upgrade it",
        )


def _not_loaded() -> ParsegradeError:
    return ParsegradeError(
        "counts-not-loaded", "the database has no counts; run `parsegrade counts load` first"
    )
