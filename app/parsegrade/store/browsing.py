"""Reading results in order, a page at a time.

A page starts after the sort key of the last row before it, never at an offset. So it costs the
same however deep it lies, and results that arrive meanwhile shift nothing.
"""

import base64
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field, TypeAdapter
from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    Double,
    Engine,
    Row,
    cast,
    func,
    select,
    tuple_,
)

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
from parsegrade.store.browsing_filters import Filters
from parsegrade.store.results import DOCUMENTS, inflate, result_not_found
from parsegrade.store.tables import DRAWS, documents, findings, results

Sort: TypeAlias = Literal[
    "created_at", "-created_at", "grade", "-grade", "p_correct", "-p_correct", "certainty", "random"
]

_ROWS_A_FETCH = 500
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)

# A cursor holds its sort, then the last row's time in microseconds, its key in any other sort,
# and its seq.
_Place: TypeAlias = tuple[
    Sort,
    Annotated[int, Field(ge=0, lt=2**57)],
    Annotated[float, Field(ge=-1, le=DRAWS)],
    Annotated[int, Field(ge=0, lt=2**63)],
]
_PLACE: TypeAdapter[_Place] = TypeAdapter(_Place)


@dataclass(frozen=True)
class Page:
    """Iterating gives the JSON of each result. `next` is the cursor for the page after, if any."""

    deflated: list[Row[int, bytes, str]]
    next: str | None

    def __iter__(self) -> Iterator[bytes]:
        return map(inflate, self.deflated)


def read_result(connection: Connection, result_id: str) -> bytes:
    """The JSON of one result."""
    seq = select(results.c.seq).where(results.c.id == storable(result_id)).scalar_subquery()
    row = connection.execute(DOCUMENTS.where(documents.c.seq == seq)).first()
    if row is None:
        raise result_not_found()
    return inflate(row)


def read_page(
    connection: Connection,
    filters: Filters,
    sort: Sort,
    limit: int,
    cursor: str | None = None,
    seed: int = 0,
) -> Page:
    descending = sort.startswith("-")
    keys = _sort_key(sort, seed), results.c.seq
    where = filters.conditions()
    if filters.finding is not None and sort.endswith("created_at"):
        # Walking the code's own index finds a rare one without reading the other results.
        keys = findings.c.created_at, findings.c.seq
        where = filters.model_copy(update={"finding": None}).conditions()
        where += [findings.c.code == storable(filters.finding), findings.c.seq == results.c.seq]
    if cursor:
        key, last = tuple_(*keys), _key_of(cursor, sort)
        where.append(key < last if descending else key > last)
    query = (
        select(*keys)
        .where(*where)
        .order_by(*(column.desc() if descending else column for column in keys))
        .limit(limit + 1)
    )
    rows = connection.execute(query).all()
    following = _cursor(sort, *rows[limit - 1]) if len(rows) > limit else None
    return Page(read_documents(connection, [row.seq for row in rows[:limit]]), following)


def read_on(
    engine: Engine, page: Page, filters: Filters, sort: Sort, seed: int = 0
) -> Iterator[bytes]:
    """`page` and all that follow it. No connection is held while a slow reader takes its time."""
    yield from page
    while page.next:
        with engine.connect() as connection:
            page = read_page(connection, filters, sort, _ROWS_A_FETCH, page.next, seed)
        yield from page


def cursor_after(connection: Connection, result_id: str, sort: Sort, seed: int = 0) -> str | None:
    """For the page that starts after this result; None if it is gone."""
    query = select(_sort_key(sort, seed), results.c.seq).where(results.c.id == storable(result_id))
    row = connection.execute(query).first()
    return _cursor(sort, *row) if row else None


def read_documents(connection: Connection, seqs: list[int]) -> list[Row[int, bytes, str]]:
    """Read apart from the search, so that a sort never has to carry them."""
    found = {row.seq: row for row in connection.execute(DOCUMENTS.where(documents.c.seq.in_(seqs)))}
    return [found[seq] for seq in seqs if seq in found]  # a job may be deleted in between


def _sort_key(sort: Sort, seed: int) -> ColumnElement[Any]:
    if sort == "certainty":
        return func.abs(results.c.p_correct - 0.5, type_=Double)
    if sort == "random":
        # Modulo a prime this permutes the draws, so each seed's order is as random as they are.
        digest = int.from_bytes(hashlib.sha256(str(seed).encode()).digest())
        factor, offset = 1 + digest % (DRAWS - 1), digest % DRAWS
        return cast((cast(results.c.draw, BigInteger) * factor + offset) % DRAWS, Double)
    return results.c[sort.removeprefix("-")]


def _cursor(sort: Sort, key: datetime | float, seq: int) -> str:
    time, number = ((key - _EPOCH) // _MICROSECOND, 0.0) if isinstance(key, datetime) else (0, key)
    return (
        base64.urlsafe_b64encode(_PLACE.dump_json((sort, time, number, seq))).decode().rstrip("=")
    )


def _key_of(cursor: str, sort: Sort) -> tuple[datetime | float, int]:
    try:
        made_for, time, number, seq = _PLACE.validate_json(base64.urlsafe_b64decode(cursor + "=="))
    except ValueError:
        raise ParsegradeError(
            "bad-cursor", "The cursor is damaged. Pass a page's `next` unchanged."
        ) from None
    if made_for != sort:
        raise ParsegradeError(
            "bad-cursor", f"The cursor belongs to sort={made_for}. Keep that sort, or start again."
        )
    return _EPOCH + time * _MICROSECOND if sort.endswith("created_at") else number, seq
