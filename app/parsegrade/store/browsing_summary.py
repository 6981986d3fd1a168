"""Totals and means over the results that pass some filters."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel, Field
from sqlalchemy import (
    ColumnElement,
    CompoundSelect,
    Connection,
    Double,
    Integer,
    Text,
    cast,
    func,
    literal,
    literal_column,
    null,
    select,
    union_all,
)

from parsegrade.grading.results import VERDICTS, Verdict
from parsegrade.store.browsing_filters import Filters
from parsegrade.store.tables import results

BAND = 5
"""The width of a histogram's band, in points of grade."""

_FIRST_DAY = datetime.date(1970, 1, 1)


class GradeBand(BaseModel):
    """Results with `min <= grade < max`. The last band also holds 100."""

    min: int
    max: int
    count: int


class Totals(BaseModel):
    total: int
    mean_grade: float | None = Field(description="Over the valid results; null if there are none.")
    verdicts: dict[Verdict, int]


class SourceTotals(Totals):
    """The results whose best candidate came from one parser."""

    source: str | None


class DayTotals(BaseModel):
    """The results of one day, in UTC."""

    day: datetime.date
    total: int
    mean_grade: float | None


class FindingCount(BaseModel):
    """How many results have a finding with this code."""

    code: str
    count: int


class Summary(Totals):
    """The matching results, each counted once, by its best candidate."""

    histogram: list[GradeBand]
    by_source: list[SourceTotals] = Field(description="Commonest first.")
    by_day: list[DayTotals] = Field(description="Earliest first; only days with results.")
    findings: list[FindingCount] = Field(description="Commonest first.")


class _Group(NamedTuple):
    """Results that agree on two keys."""

    major: Any
    minor: Any
    size: int
    grade_sum: float


def summarise(connection: Connection, filters: Filters) -> Summary:
    groups: dict[str, list[_Group]] = defaultdict(list)
    for row in connection.execute(_groupings(connection, filters)):
        keys = (row.day, row.band) if row.grouping == "day" else (row.name, row.verdict)
        groups[row.grouping].append(_Group(*keys, row.size, row.grade_sum))
    sources = [
        SourceTotals(source=source, **vars(_totals(part)))
        for source, part in _split(groups["source"]).items()
    ]
    return Summary(
        **vars(_totals(groups["source"])),
        histogram=_histogram(groups["day"]),
        by_source=sorted(sources, key=lambda each: (-each.total, each.source or "")),
        by_day=[_day_totals(day, part) for day, part in sorted(_split(groups["day"]).items())],
        findings=_finding_counts(groups["findings"]),
    )


def _groupings(connection: Connection, filters: Filters) -> CompoundSelect[Any]:
    """Three groupings in one statement, so that all see the same results while jobs run."""
    row = results.c
    band = _band(connection)
    no_text, no_number = cast(null(), Text), cast(null(), Integer)
    counted = select(func.count().label("size"), func.sum(row.grade).label("grade_sum"))
    counted = counted.where(*filters.conditions())
    return union_all(
        counted.group_by(row.source, row.verdict).add_columns(
            literal("source").label("grouping"),
            row.source.label("name"),
            row.verdict,
            no_number.label("day"),
            no_number.label("band"),
        ),
        counted.group_by(row.day, band).add_columns(
            literal("day"), no_text, no_text, row.day, band
        ),
        counted.group_by(row.findings).add_columns(
            literal("findings"), row.findings, no_text, no_number, no_number
        ),
    )


def _band(connection: Connection) -> ColumnElement[int]:
    """A result's band, counted from 1. An invalid one, whose column holds -1, is in band 0."""
    width = literal_column(str(BAND), Double)
    bands: ColumnElement[Any] = (results.c.grade + width).self_group().op("/")(width)
    # A cast truncates in SQLite, which may lack floor(), but rounds in Postgres.
    return cast(bands if connection.dialect.name == "sqlite" else func.floor(bands), Integer)


def _split(groups: Sequence[_Group]) -> dict[Any, list[_Group]]:
    parts = defaultdict(list)
    for group in groups:
        parts[group.major].append(group)
    return parts


def _mean_grade(groups: Sequence[_Group]) -> float | None:
    valid = [group for group in groups if group.grade_sum >= 0]
    size = sum(group.size for group in valid)
    return round(sum(group.grade_sum for group in valid) / size, 2) if size else None


def _totals(by_verdict: Sequence[_Group]) -> Totals:
    verdicts = dict.fromkeys(VERDICTS, 0)
    for group in by_verdict:
        verdicts[group.minor] += group.size
    total = sum(verdicts.values())
    return Totals(total=total, mean_grade=_mean_grade(by_verdict), verdicts=verdicts)


def _day_totals(day: int, by_band: Sequence[_Group]) -> DayTotals:
    return DayTotals(
        day=_FIRST_DAY + datetime.timedelta(day),
        total=sum(group.size for group in by_band),
        mean_grade=_mean_grade(by_band),
    )


def _histogram(by_band: Sequence[_Group]) -> list[GradeBand]:
    last = 100 // BAND
    counts: Counter[int] = Counter()
    for group in by_band:
        counts[min(group.minor, last)] += group.size
    return [
        GradeBand(min=(band - 1) * BAND, max=band * BAND, count=counts[band])
        for band in range(1, last + 1)
    ]


def _finding_counts(by_codes: Sequence[_Group]) -> list[FindingCount]:
    counts: Counter[str] = Counter()
    for group in by_codes:
        counts.update(dict.fromkeys(group.major.split(), group.size))
    commonest = sorted(counts, key=lambda code: (-counts[code], code))
    return [FindingCount(code=code, count=counts[code]) for code in commonest]
