import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import func, select

from parsegrade.formats.reading import read_candidate
from parsegrade.grading.options import Options
from parsegrade.grading.results import Assessment, Finding, GradedCandidate
from parsegrade.settings import Settings
from parsegrade.store import batches, jobs, tables
from parsegrade.store.database import writing
from parsegrade.store.packing import inflate_sentences, pack
from parsegrade.store.results import ResultRows, read_results
from parsegrade.syntax.sentences import Sentence
from parsegrade_workers.sweeper import sweep
from tests.api.bodies import BRACKETS


def call(engine, function, *arguments):
    with writing(engine) as connection:
        return function(connection, *arguments)


def submit(engine, size, model="m", key=None):
    """Two sentences a batch."""
    sentences = [Sentence((read_candidate(BRACKETS),), id=str(number)) for number in range(size)]
    new = jobs.NewJob(list(pack(sentences, 12)), model, Options(), idempotency_key=key)
    return call(engine, jobs.create_job, new, "digest", 1000)


def claim(engine, seconds=60):
    return call(engine, batches.claim, ["m"], seconds)


def finish(engine, job, batch, text="She reads books", source=None):
    finding = Finding(code="wrong-label", start=0, end=1, p_error=0.9, message="")
    candidate = GradedCandidate(
        source=source, parse=BRACKETS, grade=50, verdict="reject", findings=[finding] * 2
    )
    assessment = Assessment(text=text, model="m", best=0, candidates=[candidate])
    rows = ResultRows(job, batch.start, [assessment] * batch.size)
    return call(engine, batches.finish, batch, rows)


def count(engine, table):
    return call(
        engine, lambda connection: connection.scalar(select(func.count()).select_from(table))
    )


def test_progress_follows_the_batches(engine):
    job = submit(engine, 3)
    seen = [job]
    while batch := claim(engine):
        seen.append(call(engine, jobs.read_job, job.id))
        finish(engine, job, batch)
    seen.append(call(engine, jobs.read_job, job.id))
    progress = [(each.status, each.done) for each in seen]
    assert progress == [("queued", 0), ("running", 0), ("running", 2), ("done", 3)]


def test_small_jobs_go_first_and_large_ones_take_turns(engine):
    first, second, small = (submit(engine, size).id for size in (4, 4, 1))
    submit(engine, 1, model="another")
    order = [batch.job_id for batch in iter(lambda: claim(engine), None)]
    assert order == [small, first, second, first, second]


def test_racing_workers_claim_and_store_each_batch_once(engine):
    job = submit(engine, 40)
    with ThreadPoolExecutor(4) as threads:
        claimed = [batch for batch in threads.map(claim, [engine] * 30) if batch]
        assert sorted(batch.start for batch in claimed) == list(range(0, 40, 2))
        twice = [batch for batch in claimed for _ in range(2)]
        assert sum(threads.map(lambda batch: finish(engine, job, batch), twice)) == 20
    assert count(engine, tables.results) == 40


def test_racing_retries_make_one_job(engine):
    with ThreadPoolExecutor(4) as threads:
        made = set(threads.map(lambda _: submit(engine, 2, key="k").id, range(8)))
    assert (len(made), count(engine, tables.batches)) == (1, 1)


def test_an_expired_batch_is_split_and_only_a_lone_sentence_is_given_up(engine):
    job = submit(engine, 2)
    tried = []
    while batch := claim(engine, seconds=-1):
        tried.append([sentence.id for sentence in inflate_sentences(batch.sentences)])
        if tried[-1] == ["1"]:
            finish(engine, job, batch)
        sweep(engine, Settings(max_attempts=3), ["m"])
    assert tried == [["0", "1"], ["0"], ["1"], ["0"]]
    stored = map(json.loads, call(engine, read_results, job, 0, 2))
    assert [result["candidates"][0]["verdict"] for result in stored] == ["invalid", "reject"]


def test_a_renewed_lease_is_left_alone_and_a_release_costs_no_attempt(engine):
    submit(engine, 2)
    batch = claim(engine, seconds=-1)
    call(engine, batches.renew, batch, 60)
    assert sweep(engine, Settings(), ["m"]) == 0
    call(engine, batches.release, batch)
    again = claim(engine)
    assert (again.id, again.attempts) == (batch.id, 1)


@pytest.mark.parametrize("character", ["\0", "\ud800"], ids=["nul", "surrogate"])
def test_text_that_postgres_refuses_is_stored(engine, character):
    job = submit(engine, 1)
    source = character + "".join(map(chr, range(0x4E00, 0x6E00)))
    assert finish(engine, job, claim(engine), text=f"a{character}b", source=source)
    [document] = call(engine, read_results, job, 0, 1)
    assert json.loads(document)["text"] in ("a\0b", "a\ufffdb")


def test_retention_deletes_only_old_finished_jobs_with_all_their_rows(engine):
    old, recent, unfinished = (submit(engine, 2) for _ in range(3))
    finish(engine, old, claim(engine))
    finish(engine, recent, claim(engine))
    aging = tables.jobs.update().values(created_at=datetime.now(UTC) - timedelta(days=8))
    call(engine, lambda connection: connection.execute(aging.where(tables.jobs.c.id != recent.id)))
    sweep(engine, Settings(), ["m"])
    assert count(engine, tables.jobs) == 3
    sweep(engine, Settings(retention_days=7), ["m"])
    left = call(engine, lambda connection: set(connection.scalars(select(tables.jobs.c.id))))
    assert left == {recent.id, unfinished.id}
    for table in (tables.results, tables.documents, tables.findings):
        assert count(engine, table) == 2
