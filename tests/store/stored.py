"""Results with known grades, put straight into a database."""

from sqlalchemy import delete

from parsegrade.grading.options import Options
from parsegrade.grading.results import Assessment, Finding, GradedCandidate, Problem, Word
from parsegrade.store.database import writing
from parsegrade.store.jobs import NewJob, create_job
from parsegrade.store.packing import PackedBatch
from parsegrade.store.results import ResultRows
from parsegrade.store.tables import batches


def assessment(text, grade, source=None, codes=()):
    """One flat dependency parse, whose findings are about its last word. No grade is invalid."""
    if grade is None:
        error = Problem(code="bad-parse", message="Unreadable.")
        invalid = GradedCandidate(source=source, parse=text, verdict="invalid", error=error)
        return Assessment(text=text, model="en-1", best=None, candidates=[invalid])
    words = [
        Word(id=n, form=form, tag="X", head=min(n - 1, 1), deprel="dep", p_error=0.1)
        for n, form in enumerate(text.split(), 1)
    ]
    last = len(words) - 1
    place = {"start": last, "end": last + 1, "attachments": [last], "p_error": 0.9}
    candidate = GradedCandidate(
        source=source,
        kind="dependency",
        parse="".join(f"{w.id}\t{w.form}\t_\tX\t_\t_\t{w.head}\tdep\t_\t_\n" for w in words),
        grade=grade,
        p_correct=grade / 100,
        verdict="accept" if grade >= 95 else "review" if grade >= 80 else "reject",
        words=words,
        findings=[
            Finding(code=code, message=f"About {text}", evidence=[f"Seen in {text}"], **place)
            for code in codes
        ],
    )
    return Assessment(text=text, model="en-1", best=0, candidates=[candidate])


def store_job(engine, assessments, label=None, at=None, repair=False):
    """The id of a new, finished job."""
    batch = PackedBatch(0, len(assessments), 0, b"")
    new = NewJob([batch], assessments[0].model, Options(repair=repair), label)
    with writing(engine) as connection:
        job = create_job(connection, new, "", max_queued=10**9)
        job.created_at = at or job.created_at
        connection.execute(delete(batches).where(batches.c.job_id == job.id))
        ResultRows(job, 0, assessments).insert(connection)
    return job.id
