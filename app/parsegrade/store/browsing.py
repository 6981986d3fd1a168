"""Reading results in order, a page at a time.

A page starts after the sort key of the last row before it, never at an offset. So it costs the
same however deep it lies, and results that arrive meanwhile shift nothing.
"""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Annotated, Literal, TypeAlias

from pydantic import Field, TypeAdapter
from sqlalchemy import Connection, Engine, select, tuple_

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
from parsegrade.store.browsing_filters import Filters
from parsegrade.store.results import inflate
from parsegrade.store.tables import documents, findings, results

Sort: TypeAlias = Literal["created_at", "-created_at", "grade", "-grade"]

_ROWS_A_FETCH = 500
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)

# A cursor holds its sort, then the last row's time in microseconds, grade and seq.
_Place: TypeAlias = tuple[
    Sort,
    Annotated[int, Field(ge=0, lt=2**57)],
    Annotated[float, Field(ge=-1, le=100)],
    Annotated[int, Field(ge=0, lt=2**63)],
]
_PLACE: TypeAdapter[_Place] = TypeAdapter(_Place)


@dataclass(frozen=True)
class Page:
    """Iterating gives the JSON of each result. `next` is the cursor for the page after, if any."""

    deflated: list[bytes]
    next: str | None

    def __iter__(self) -> Iterator[bytes]:
        return map(inflate, self.deflated)


def read_result(connection: Connection, result_id: str) -> bytes:
    """The JSON of one result."""
    query = select(documents.c.document).join(results).where(results.c.id == storable(result_id))
    document = connection.scalar(query)
    if document is None:
        raise ParsegradeError(
            "result-not-found", "No result has this id. Its job may have been deleted."
        )
    return inflate(document)


def read_page(
    connection: Connection, filters: Filters, sort: Sort, limit: int, cursor: str | None = None
) -> Page:
    descending = sort.startswith("-")
    keys = results.c[sort.removeprefix("-")], results.c.seq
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
        select(results.c.created_at, results.c.grade, results.c.seq)
        .where(*where)
        .order_by(*(column.desc() if descending else column for column in keys))
        .limit(limit + 1)
    )
    rows = connection.execute(query).all()
    following = _cursor(sort, *rows[limit - 1]) if len(rows) > limit else None
    return Page(_documents(connection, [row.seq for row in rows[:limit]]), following)


def read_on(engine: Engine, page: Page, filters: Filters, sort: Sort) -> Iterator[bytes]:
    """`page` and all that follow it. No connection is held while a slow reader takes its time."""
    yield from page
    while page.next:
        with engine.connect() as connection:
            page = read_page(connection, filters, sort, _ROWS_A_FETCH, page.next)
        yield from page


def _documents(connection: Connection, seqs: list[int]) -> list[bytes]:
    """Read apart from the search, so that a sort never has to carry them."""
    query = select(documents.c.seq, documents.c.document).where(documents.c.seq.in_(seqs))
    found = {row.seq: row.document for row in connection.execute(query)}
    return [found[seq] for seq in seqs if seq in found]  # a job may be deleted in between


def _cursor(sort: Sort, created_at: datetime, grade: float, seq: int) -> str:
    place = sort, (created_at - _EPOCH) // _MICROSECOND, grade, seq
    return base64.urlsafe_b64encode(_PLACE.dump_json(place)).decode().rstrip("=")


def _key_of(cursor: str, sort: Sort) -> tuple[datetime | float, int]:
    try:
        made_for, time, grade, seq = _PLACE.validate_json(base64.urlsafe_b64decode(cursor + "=="))
    except ValueError:
        raise ParsegradeError(
            "bad-cursor", "The cursor is damaged. Pass a page's `next` unchanged."
        ) from None
    if made_for != sort:
        raise ParsegradeError(
            "bad-cursor", f"The cursor belongs to sort={made_for}. Keep that sort, or start again."
        )
    return grade if sort.endswith("grade") else _EPOCH + time * _MICROSECOND, seq
