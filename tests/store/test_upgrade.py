"""`database1/` holds dumps of what release 0.1.0 wrote: one job done, and one still queued."""

import json
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import psycopg
from sqlalchemy import select, text

from parsegrade.store import batches, schema
from parsegrade.store.browsing import read_page
from parsegrade.store.browsing_filters import Filters
from parsegrade.store.database import open_database, writing
from parsegrade.store.jobs import read_job
from parsegrade.store.packing import inflate_sentences
from parsegrade.store.results import ResultRows
from parsegrade.store.tables import grade_sums, results

DUMPS = Path(__file__).parent / "database1"


def restore(url):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            connection.executescript((DUMPS / "sqlite.sql").read_text())
    else:
        with psycopg.connect(url) as connection:
            connection.execute((DUMPS / "postgres.sql").read_text())


def test_the_first_database_opens_whole_and_its_queued_job_is_graded(database_url, assessor):
    restore(database_url)
    engine = open_database(database_url)
    with engine.connect() as connection:
        stored = connection.scalars(text("SELECT document FROM documents ORDER BY seq"))
        before = [zlib.decompress(document) for document in stored]
    schema.upgrade(engine)

    with writing(engine) as connection:
        assert list(read_page(connection, Filters(), "created_at", 10)) == before
        dependency, constituency, _ = (json.loads(each)["candidates"][-1] for each in before)
        rows = connection.execute(select(results).order_by(results.c.seq)).all()
        assert [(row.p_correct, row.size) for row in rows] == [
            (dependency["p_correct"], 3),
            (constituency["p_correct"], 4),
            (-1, 0),
        ]
        assert len({row.draw for row in rows}) == 3
        sums = connection.execute(select(grade_sums)).one()
        assert (sums.graded, sums.grades) == (2, dependency["grade"] + constituency["grade"])

        batch = batches.claim(connection, ["en-1"], 60)
        job = read_job(connection, batch.job_id)
        graded = assessor.assess(inflate_sentences(batch.sentences), job.options)
        assert batches.finish(connection, batch, ResultRows(job, batch.start, graded))
        assert read_job(connection, job.id).status == "done"
        (result,) = read_page(connection, Filters(label="queued", min_p_correct=0.5), "random", 10)
        assert json.loads(result)["text"] == "She reads books"
    engine.dispose()
