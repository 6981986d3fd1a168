"""Jobs with their grades, and whether those have fallen below the same parser's earlier ones."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pydantic import BaseModel, Field
from sqlalchemy import Connection, func, select

from parsegrade.errors import ParsegradeError
from parsegrade.grading.records import RunSource, RunSummary
from parsegrade.store.jobs import Job, list_jobs
from parsegrade.store.tables import grade_sums, jobs

MIN_GRADED = 30
"""A source with fewer valid results in a run is neither judged nor judged by."""

_JOBS_SEARCHED = 200
_BASELINE_RUNS = 10
_STANDARD_ERRORS = 3
_LEAST_DROP = 1.0  # among thousands of sentences, even a drop that means nothing is significant


class RunPage(BaseModel):
    items: list[RunSummary]
    next: str | None = Field(description="The `cursor` of the next page; null on the last.")


class _Grades(NamedTuple):
    graded: int
    mean: float
    variance: float


def read_runs(
    connection: Connection, limit: int, cursor: str | None = None, label: str | None = None
) -> RunPage:
    """Newest first."""
    if cursor and not (cursor.isascii() and cursor.isdecimal() and len(cursor) < 18):
        raise ParsegradeError(
            "bad-cursor", "The cursor is damaged. Pass a page's `next` unchanged."
        )
    where = [jobs.c.number < int(cursor)] if cursor else []
    where += [] if label is None else [jobs.c.label == label]
    found = list_jobs(connection, limit + 1, *where)
    following = str(found[limit - 1].number) if len(found) > limit else None
    return RunPage(items=_summaries(connection, found[:limit]), next=following)


def latest_runs(connection: Connection) -> list[tuple[RunSummary, RunSource]]:
    """For each source and model, its latest run that has a baseline. Newest first."""
    recent = list_jobs(connection, _JOBS_SEARCHED, jobs.c.total >= MIN_GRADED)
    latest: dict[tuple[str | None, str], tuple[RunSummary, RunSource]] = {}
    for run in _summaries(connection, recent):
        for part in run.sources:
            if part.baseline is not None:
                latest.setdefault((part.source, run.model), (run, part))
    return list(latest.values())


def _summaries(connection: Connection, wanted: Sequence[Job]) -> list[RunSummary]:
    if not wanted:
        return []
    is_earlier = jobs.c.number < wanted[0].number, jobs.c.total >= MIN_GRADED
    earlier = list_jobs(connection, len(wanted) + _JOBS_SEARCHED, *is_earlier)
    by_number = {job.number: job for job in (*earlier, *wanted)}
    grades = _read_grades(connection, [job.id for job in by_number.values()])
    history: dict[tuple[str | None, str], list[_Grades]] = defaultdict(list)
    sources: dict[str, list[RunSource]] = defaultdict(list)
    for _, job in sorted(by_number.items()):
        for source, own in grades[job.id].items():
            baseline, drifted = None, False
            if job.finished and own.graded >= MIN_GRADED:
                if before := history[source, job.model][-_BASELINE_RUNS:]:
                    baseline, drifted = _against(own, before)
                history[source, job.model].append(own)
            sources[job.id].append(
                RunSource(
                    source=source,
                    graded=own.graded,
                    mean_grade=round(own.mean, 2),
                    baseline=baseline,
                    drifted=drifted,
                )
            )
    return [
        RunSummary(
            **vars(job),
            mean_grade=round(_mean(list(grades[job.id].values())), 2) if grades[job.id] else None,
            sources=sorted(sources[job.id], key=lambda part: (-part.graded, part.source or "")),
        )
        for job in wanted
    ]


def _read_grades(
    connection: Connection, job_ids: list[str]
) -> dict[str, dict[str | None, _Grades]]:
    row = grade_sums.c
    sums = map(func.sum, (row.graded, row.grades, row.squares))
    query = select(row.job_id, row.source, *sums).where(row.job_id.in_(job_ids))
    grades: dict[str, dict[str | None, _Grades]] = defaultdict(dict)
    for job_id, source, count, total, squares in connection.execute(
        query.group_by(row.job_id, row.source)
    ):
        mean = total / count
        grades[job_id][source] = _Grades(count, mean, max(squares / count - mean**2, 0))
    return grades


def _against(run: _Grades, earlier: Sequence[_Grades]) -> tuple[float, bool]:
    """The baseline, and whether the run is clearly below it."""
    baseline, graded = _mean(earlier), sum(each.graded for each in earlier)
    within = sum(each.variance * each.graded for each in earlier) / graded
    sampling = run.variance / run.graded + within / graded
    # Runs differ in their text too, and a source whose runs always swing should raise no alarm.
    between = statistics.variance(each.mean for each in earlier) if len(earlier) > 2 else 0
    error = math.sqrt(max(sampling, between))
    return round(baseline, 2), baseline - run.mean > max(_STANDARD_ERRORS * error, _LEAST_DROP)


def _mean(parts: Sequence[_Grades]) -> float:
    return statistics.fmean([each.mean for each in parts], [each.graded for each in parts])
