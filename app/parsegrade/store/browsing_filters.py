"""Choosing results by what their best candidate is like."""

from datetime import UTC, datetime

from pydantic import BaseModel, ConfigDict, Field, field_validator
from sqlalchemy import ColumnElement, exists

from parsegrade.formats.characters import storable
from parsegrade.grading.results import Verdict
from parsegrade.store.tables import MAX_NAME, findings, results, reviews


class Filters(BaseModel):
    """A result must pass all that are given."""

    # A misspelt filter would otherwise quietly match everything.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    job_id: str | None = Field(None, description="Only this job's results.")
    label: str | None = Field(None, description="The name given to the run.")
    doc_id: str | None = Field(None, description="Only this document's sentences.")
    source: str | None = Field(None, description="The parser that made the best candidate.")
    verdict: Verdict | None = None
    finding: str | None = Field(None, description="A finding's code, such as `pp-attachment`.")
    min_grade: float | None = Field(None, ge=0, le=100, description="This grade or higher.")
    max_grade: float | None = Field(None, ge=0, le=100, description="This grade or lower.")
    min_p_correct: float | None = Field(None, ge=0, le=1, description="This chance or higher.")
    max_p_correct: float | None = Field(None, ge=0, le=1, description="This chance or lower.")
    reviewed: bool | None = Field(None, description="Whether it has a review.")
    sampled: bool | None = Field(None, description="Whether it has a review marked `random`.")
    since: datetime | None = Field(None, description="From this time or date on; UTC by default.")
    until: datetime | None = Field(None, description="Before this time or date; UTC by default.")
    q: str | None = Field(
        None, max_length=1000, description="Part of the sentence, taken literally, in any case."
    )

    @field_validator("since", "until")
    @classmethod
    def _in_utc(cls, time: datetime | None) -> datetime | None:
        try:
            return time and (time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC))
        except OverflowError:
            raise ValueError("must lie in the years 1 to 9999") from None

    def conditions(self) -> list[ColumnElement[bool]]:
        """What a row of `results` must satisfy."""
        row = results.c
        names = {
            row.job_id: self.job_id,
            row.label: self.label,
            row.doc_id: self.doc_id and self.doc_id[:MAX_NAME],
            row.source: self.source and self.source[:MAX_NAME],
            row.verdict: self.verdict,
        }
        where = [column == storable(name) for column, name in names.items() if name is not None]
        if self.finding is not None:
            code = storable(self.finding)
            where.append(exists().where(findings.c.code == code, findings.c.seq == row.seq))
        for column, lowest, highest in (
            (row.grade, self.min_grade, self.max_grade),
            (row.p_correct, self.min_p_correct, self.max_p_correct),
        ):
            if lowest is not None or highest is not None:
                # The lower bound also keeps out invalid results, whose columns hold -1.
                where.append(column.between(lowest or 0, 100 if highest is None else highest))
        review = exists().where(reviews.c.seq == row.seq).correlate(results)
        for wanted, has in (
            (self.reviewed, review),
            (self.sampled, review.where(reviews.c.random)),
        ):
            if wanted is not None:
                where.append(has if wanted else ~has)
        if self.since:
            where.append(row.created_at >= self.since)
        if self.until:
            where.append(row.created_at < self.until)
        if self.q:
            where.append(row.search.contains(storable(self.q.casefold()), autoescape=True))
        return where
