"""Jobs. Progress is read off the batches that remain, so it cannot drift from the results."""

import hashlib
import json
import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from pydantic import Field
from sqlalchemy import (
    ColumnElement,
    Connection,
    Executable,
    bindparam,
    delete,
    exists,
    func,
    insert,
    select,
    update,
)

from parsegrade.errors import ParsegradeError
from parsegrade.grading.options import Options
from parsegrade.grading.records import Progress
from parsegrade.store.database import built_once, upsert
from parsegrade.store.packing import PackedBatch
from parsegrade.store.tables import batches, grade_sums, jobs, results, reviews


class Job(Progress):
    """A request's sentences on their way through the workers."""

    number: int = Field(exclude=True)
    options: Options = Field(exclude=True)


@dataclass(frozen=True)
class NewJob:
    batches: Sequence[PackedBatch]
    model: str
    options: Options
    label: str | None = None
    idempotency_key: str | None = None

    @property
    def total(self) -> int:
        return sum(batch.size for batch in self.batches)


_OF_JOB = batches.c.job_id == jobs.c.id
_JOBS = select(
    jobs,
    select(func.sum(batches.c.size)).where(_OF_JOB).scalar_subquery().label("left"),
    exists().where(_OF_JOB, batches.c.attempts > 0).label("started"),
).where(~jobs.c.deleted)
_JOB = _JOBS.where(jobs.c.id == bindparam("id"))
_QUEUED = select(func.sum(batches.c.size))


@built_once
def _insert_job(connection: Connection) -> Executable:
    statement = upsert(connection, jobs).on_conflict_do_nothing(index_elements=["idempotency_key"])
    return statement.returning(jobs.c.number)


def create_job(connection: Connection, new: NewJob, digest: str, max_queued: int) -> Job:
    """Store a job with its batches, or find the one that has its idempotency key.

    `digest` stands for the input, and tells a retry from a key used again by mistake.
    """
    options = new.options.model_dump(exclude_defaults=True)
    request = json.dumps([digest, new.model, new.label, options], sort_keys=True)
    row = {
        "id": secrets.token_hex(12),
        "created_at": datetime.now(UTC),
        "label": new.label,
        "model": new.model,
        "options": options,
        "total": new.total,
        "abandoned": 0,
        "idempotency_key": new.idempotency_key,
        "fingerprint": hashlib.sha256(request.encode()).hexdigest(),
    }
    number = connection.scalar(_insert_job(connection), row)
    if number is None:
        return _earlier_job(connection, row)
    queued = connection.scalar(_QUEUED) or 0
    if queued + new.total > max_queued:
        raise ParsegradeError(
            "queue-full",
            f"{queued:,} sentences are queued and the limit is {max_queued:,}. Try again later.",
        )
    shared = {"job_id": row["id"], "model": new.model, "attempts": 0}
    connection.execute(insert(batches), [shared | batch._asdict() for batch in new.batches])
    return _job({**row, "number": number, "left": new.total, "started": False})


def _earlier_job(connection: Connection, row: dict[str, Any]) -> Job:
    query = _JOBS.where(jobs.c.idempotency_key == row["idempotency_key"])
    earlier = connection.execute(query).first()
    if earlier is None or earlier.fingerprint != row["fingerprint"]:
        raise ParsegradeError(
            "idempotency-key-reused",
            "This Idempotency-Key came with another body or other options before. Use a new key.",
        )
    return _job(earlier._asdict())


def read_job(connection: Connection, job_id: str) -> Job:
    row = connection.execute(_JOB, {"id": job_id}).first()
    if row is None:
        raise job_not_found()
    return _job(row._asdict())


def list_jobs(connection: Connection, limit: int, *where: ColumnElement[bool]) -> list[Job]:
    """Newest first."""
    query = _JOBS.where(*where).order_by(jobs.c.number.desc()).limit(limit)
    return [_job(row._asdict()) for row in connection.execute(query)]


def unfinished_jobs(connection: Connection, limit: int = 20) -> list[Job]:
    """The oldest jobs that are queued or running."""
    query = _JOBS.where(jobs.c.id.in_(select(batches.c.job_id))).order_by(jobs.c.number)
    return [_job(row._asdict()) for row in connection.execute(query.limit(limit))]


def still_unfinished(connection: Connection, job_ids: Collection[str]) -> set[str]:
    query = select(batches.c.job_id).where(batches.c.job_id.in_(job_ids)).distinct()
    return set(connection.scalars(query))


def delete_job(connection: Connection, job_id: str) -> None:
    """Its reviewed results stay."""
    # A worker locks its batch and then the job; taking them in that order avoids a deadlock.
    connection.execute(delete(batches).where(batches.c.job_id == job_id))
    query = select(jobs.c.id).where(jobs.c.id == job_id, ~jobs.c.deleted).with_for_update()
    if connection.scalar(query) is None:
        raise job_not_found()
    _delete_locked(connection, [job_id])


def delete_old_jobs(connection: Connection, before: datetime, max_results: int = 20_000) -> int:
    """Delete finished jobs, oldest first and about `max_results` results at a time. How many?"""
    old = (
        select(jobs.c.id, jobs.c.total)
        .where(jobs.c.created_at < before, ~jobs.c.deleted, ~exists().where(_OF_JOB))
        .order_by(jobs.c.created_at)
        .limit(1000)
        .with_for_update(skip_locked=True)
    )
    job_ids = []
    for job_id, total in connection.execute(old).all():
        if max_results > 0:
            job_ids.append(job_id)
        max_results -= total
    _delete_locked(connection, job_ids)
    return len(job_ids)


def _delete_locked(connection: Connection, job_ids: list[str]) -> None:
    """Writing a review locks its job too, so none can arrive meanwhile."""
    if not job_ids:
        return
    theirs = results.c.job_id.in_(job_ids)
    reviewed = exists().where(reviews.c.seq == results.c.seq)
    connection.execute(delete(results).where(theirs, ~reviewed))
    connection.execute(update(results).where(theirs).values(job_deleted=True))
    connection.execute(delete(grade_sums).where(grade_sums.c.job_id.in_(job_ids)))
    these, has_results = jobs.c.id.in_(job_ids), exists().where(results.c.job_id == jobs.c.id)
    connection.execute(delete(jobs).where(these, ~has_results))
    connection.execute(update(jobs).where(these).values(deleted=True, idempotency_key=None))


def _job(row: dict[str, Any]) -> Job:
    done = row["total"] - (row["left"] or 0)
    if row["left"]:
        status = "running" if done or row["started"] else "queued"
    else:
        status = "failed" if row["abandoned"] == row["total"] else "done"
    return Job.model_validate({**row, "status": status, "done": done})


def job_not_found() -> ParsegradeError:
    return ParsegradeError("job-not-found", "No job has this id. It may have been deleted.")
