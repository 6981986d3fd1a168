"""Storing reviews. They are users' work, so a reviewed result outlives its job."""

from datetime import UTC, datetime

from sqlalchemy import Connection, Row, delete, exists, select

from parsegrade.formats.characters import storable
from parsegrade.grading.records import Review
from parsegrade.store.database import upsert
from parsegrade.store.jobs import job_not_found
from parsegrade.store.results import result_not_found
from parsegrade.store.tables import jobs, results, reviews
from parsegrade.syntax.accuracy import Match


def write_review(
    connection: Connection,
    result_id: str,
    parse: str,
    match: Match,
    *,
    random: bool | None,
    random_if_new: bool,
) -> Review:
    """Where `random` is None, a review that replaces another keeps what that one said."""
    seq = _lock_result(connection, result_id).seq
    if random is None:
        random = connection.scalar(select(reviews.c.random).where(reviews.c.seq == seq))
    review = Review(
        correct=match.f_score == 100,
        parse=parse,
        accuracy=round(match.f_score, 2),
        random=random_if_new if random is None else random,
        created_at=datetime.now(UTC),
    )
    row = {
        "random": review.random,
        "accuracy": match.f_score,
        "size": (match.proposed + match.expected) / 2,
        "review": review.model_dump_json(),
    }
    statement = upsert(connection, reviews).values(seq=seq, **row)
    connection.execute(statement.on_conflict_do_update(index_elements=["seq"], set_=row))
    return review


def delete_review(connection: Connection, result_id: str) -> bool:
    """Did the result go with it? It is no error if there was none, so that a retry succeeds."""
    seq, job_id = _lock_result(connection, result_id)
    connection.execute(delete(reviews).where(reviews.c.seq == seq))
    return _drop_leftovers(connection, job_id)


def delete_job_reviews(connection: Connection, job_id: str) -> None:
    if not _lock_job(connection, job_id):
        raise job_not_found()
    of_job = select(results.c.seq).where(results.c.job_id == job_id)
    connection.execute(delete(reviews).where(reviews.c.seq.in_(of_job)))
    _drop_leftovers(connection, job_id)


def _lock_job(connection: Connection, job_id: str) -> bool:
    """Keeps out the job's deletion, but not the workers that add results to it."""
    query = select(jobs.c.id).where(jobs.c.id == job_id).with_for_update(key_share=True)
    return connection.scalar(query) is not None


def _lock_result(connection: Connection, result_id: str) -> Row[int, str]:
    query = select(results.c.seq, results.c.job_id).where(results.c.id == storable(result_id))
    row = connection.execute(query).first()
    # It is read again because it may have gone while we waited for the lock.
    if row and _lock_job(connection, row.job_id) and connection.execute(query).first():
        return row
    raise result_not_found()


def _drop_leftovers(connection: Connection, job_id: str) -> bool:
    """Is the job deleted? If so, remove what is left of it, as far as no review holds it."""
    if deleted := connection.scalar(select(jobs.c.deleted).where(jobs.c.id == job_id)):
        of_job = results.c.job_id == job_id
        reviewed = exists().where(reviews.c.seq == results.c.seq)
        connection.execute(delete(results).where(of_job, ~reviewed))
        connection.execute(delete(jobs).where(jobs.c.id == job_id, ~exists().where(of_job)))
    return bool(deleted)
