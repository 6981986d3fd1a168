"""Leasing batches to workers.

Results are stored in the transaction that deletes their batch. Only one transaction can delete a
row, so however many workers come to grade a batch, each sentence gets exactly one result.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, Executable, bindparam, delete, func, insert, select, update

from parsegrade.grading.results import Assessment, GradedCandidate, Problem
from parsegrade.store.counters import Tally
from parsegrade.store.database import built_once, clock
from parsegrade.store.jobs import read_job
from parsegrade.store.packing import deflate_sentences, inflate_sentences
from parsegrade.store.results import ResultRows
from parsegrade.store.tables import batches, jobs
from parsegrade.syntax.sentences import Candidate, Sentence


@dataclass(frozen=True)
class Batch:
    id: int
    job_id: str
    model: str
    start: int
    size: int
    rank: int
    attempts: int
    leased_until: float
    sentences: bytes


class Backlog(NamedTuple):
    sentences: int
    batches: int
    oldest_seconds: float


_WAITING = batches.c.leased_until.is_(None)
_REMOVE = delete(batches).where(batches.c.id == bindparam("id"))


@built_once
def _claim(connection: Connection) -> Executable:
    first = (
        select(batches.c.id)
        .where(_WAITING, batches.c.model.in_(bindparam("models", expanding=True)))
        .order_by(batches.c.rank, batches.c.id)
        .limit(1)
        .with_for_update(skip_locked=True)
    )
    until = clock(connection) + bindparam("seconds")
    return (
        update(batches)
        .where(batches.c.id == first.scalar_subquery())
        .values(leased_until=until, attempts=batches.c.attempts + 1)
        .returning(batches)
    )


def claim(connection: Connection, models: Collection[str], seconds: float) -> Batch | None:
    """Lease the waiting batch of lowest rank: small jobs go first, and large ones take turns."""
    terms = {"models": list(models), "seconds": seconds}
    row = connection.execute(_claim(connection), terms).first()
    return Batch(**row._asdict()) if row else None


def renew(connection: Connection, batch: Batch, seconds: float) -> None:
    held = (batches.c.id == batch.id, batches.c.attempts == batch.attempts, ~_WAITING)
    connection.execute(
        update(batches).where(*held).values(leased_until=clock(connection) + seconds)
    )


def release(connection: Connection, batch: Batch) -> None:
    """Give a batch back, not counting the attempt: the fault was not in its sentences."""
    connection.execute(
        update(batches)
        .where(batches.c.id == batch.id, batches.c.attempts == batch.attempts)
        .values(leased_until=None, attempts=batch.attempts - 1)
    )


def finish(connection: Connection, batch: Batch, rows: ResultRows) -> bool:
    """Store a batch's results, unless it has meanwhile been finished, split or cancelled."""
    if not _remove(connection, batch):
        return False
    rows.insert(connection)
    return True


def fail(connection: Connection, batch: Batch, max_attempts: int) -> None:
    """Deal with a failed attempt.

    Any sentence may be the cause, so each is tried again alone, and only a lone one is given up.
    """
    if batch.size == 1 and batch.attempts >= max_attempts:
        _abandon(connection, batch)
    elif _remove(connection, batch):
        shared = {"job_id": batch.job_id, "model": batch.model, "size": 1, "rank": batch.rank}
        singles = [
            {"start": start, "attempts": batch.attempts, "sentences": deflate_sentences([sentence])}
            for start, sentence in enumerate(inflate_sentences(batch.sentences), batch.start)
        ]
        connection.execute(insert(batches).values(shared), singles)


def next_expired(connection: Connection) -> Batch | None:
    """Lock a batch whose worker has stopped renewing its lease."""
    query = select(batches).where(batches.c.leased_until < clock(connection)).limit(1)
    row = connection.execute(query.with_for_update(skip_locked=True)).first()
    return Batch(**row._asdict()) if row else None


def count_waiting(connection: Connection, models: Collection[str]) -> int:
    query = select(func.count()).where(_WAITING, batches.c.model.in_(models))
    return connection.scalar(query) or 0


def backlog(connection: Connection) -> Backlog:
    query = select(func.sum(batches.c.size), func.count(), func.min(jobs.c.created_at))
    sentences, count, oldest = connection.execute(query.join_from(batches, jobs)).one()
    age = (datetime.now(UTC) - oldest).total_seconds() if oldest else 0
    return Backlog(sentences or 0, count, max(age, 0))


def _remove(connection: Connection, batch: Batch) -> bool:
    return connection.execute(_REMOVE, {"id": batch.id}).rowcount > 0


def _abandon(connection: Connection, batch: Batch) -> None:
    if not _remove(connection, batch):
        return
    [sentence] = inflate_sentences(batch.sentences)
    job = read_job(connection, batch.job_id)
    ResultRows(job, batch.start, [_ungraded(sentence, batch)]).insert(connection)
    connection.execute(
        update(jobs).where(jobs.c.id == job.id).values(abandoned=jobs.c.abandoned + 1)
    )
    tally = Tally()
    tally.add("results", model=batch.model, verdict="invalid")
    tally.add("abandoned_sentences")
    tally.store(connection)


def _ungraded(sentence: Sentence, batch: Batch) -> Assessment:
    error = Problem(
        code="grading-failed",
        message=f"Grading sentence {batch.start + 1} failed or stopped its worker "
        f"{batch.attempts} times, so it was given up. The workers' log has the cause.",
    )
    candidates = [
        GradedCandidate(
            source=each.source, kind=each.kind, parse=each.parse, verdict="invalid", error=error
        )
        for each in sentence.candidates or [Candidate(parse="")]
    ]
    forms = next((each.tree.forms for each in sentence.candidates if each.tree), ())
    return Assessment(
        sentence_id=sentence.id,
        text=sentence.text or " ".join(forms),
        model=batch.model,
        best=None,
        candidates=candidates,
    )
