"""Totals and means over the results that pass some filters."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import (
    ColumnElement,
    Connection,
    Double,
    Executable,
    Integer,
    Select,
    cast,
    func,
    literal_column,
    null,
    select,
    tuple_,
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


class DayTotals(Totals):
    """The results of one day, in UTC."""

    day: datetime.date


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


@dataclass(frozen=True)
class _Group:
    """The results that agree on the keys of one of the `_GROUPINGS`. Other keys are None."""

    size: int
    grade_sum: float
    source: Any
    verdict: Any
    day: Any
    band: Any
    findings: Any


_GROUPINGS = (("source", "verdict"), ("day", "verdict"), ("band",), ("findings",))


def summarise(connection: Connection, filters: Filters) -> Summary:
    groups = [_Group(**row._asdict()) for row in connection.execute(_grouped(connection, filters))]
    by_day, by_source = defaultdict(list), defaultdict(list)
    for group in groups:
        if group.day is not None:
            by_day[group.day].append(group)
        elif group.verdict is not None:
            by_source[group.source].append(group)
    sources = [SourceTotals(source=name, **vars(_totals(part))) for name, part in by_source.items()]
    return Summary(
        **vars(_totals([group for part in by_source.values() for group in part])),
        histogram=_histogram({group.band: group.size for group in groups}),
        by_source=sorted(sources, key=lambda each: (-each.total, each.source or "")),
        by_day=[
            DayTotals(day=_FIRST_DAY + datetime.timedelta(day), **vars(_totals(by_day[day])))
            for day in sorted(by_day)
        ],
        findings=_finding_counts(groups),
    )


def _grouped(connection: Connection, filters: Filters) -> Executable:
    """All the groupings in one statement, so that they see the same results while jobs run."""
    row, on_sqlite = results.c, connection.dialect.name == "sqlite"
    # Bands count from 1, leaving 0 for an invalid result's -1. A cast rounds in Postgres; in
    # SQLite, which may lack floor(), it truncates.
    width = literal_column(str(BAND), Double)
    bands = (row.grade + width) / width
    keys: dict[str, ColumnElement[Any]] = {
        "source": row.source,
        "verdict": row.verdict,
        "day": row.day,
        "band": cast(bands if on_sqlite else func.floor(bands), Integer),
        "findings": row.findings,
    }

    def counted(names: Collection[str]) -> Select[*tuple[Any, ...]]:
        columns = ((key if name in names else null()).label(name) for name, key in keys.items())
        sums = func.count().label("size"), func.sum(row.grade).label("grade_sum")
        return select(*sums, *columns).where(*filters.conditions())

    sets = {names: [keys[name] for name in names] for names in _GROUPINGS}
    if on_sqlite:
        return union_all(*(counted(names).group_by(*by) for names, by in sets.items()))
    # Postgres does them all in one pass over the rows.
    return counted(keys).group_by(func.grouping_sets(*(tuple_(*by) for by in sets.values())))


def _totals(by_verdict: Sequence[_Group]) -> Totals:
    verdicts = dict.fromkeys(VERDICTS, 0)
    for group in by_verdict:
        verdicts[group.verdict] += group.size
    total = sum(verdicts.values())
    valid = total - verdicts["invalid"]
    grade_sum = sum(group.grade_sum for group in by_verdict if group.verdict != "invalid")
    mean = round(grade_sum / valid, 2) if valid else None
    return Totals(total=total, mean_grade=mean, verdicts=verdicts)


def _histogram(sizes: dict[int, int]) -> list[GradeBand]:
    bands = [
        GradeBand(min=low, max=low + BAND, count=sizes.get(number, 0))
        for number, low in enumerate(range(0, 100, BAND), 1)
    ]
    bands[-1].count += sizes.get(len(bands) + 1, 0)  # a grade of exactly 100
    return bands


def _finding_counts(groups: Sequence[_Group]) -> list[FindingCount]:
    counts: Counter[str] = Counter()
    for group in groups:
        counts.update(dict.fromkeys((group.findings or "").split(), group.size))
    commonest = sorted(counts, key=lambda code: (-counts[code], code))
    return [FindingCount(code=code, count=counts[code]) for code in commonest]
