"""The overview, pages, reviewing and exports at 100,000 and 1,000,000 results, on Postgres.

Needs Postgres and `redis-server`, as the tests do. The rows are synthetic, so the data folder is
not read.
"""

import statistics
import tempfile
import time
from pathlib import Path

import psutil
from sqlalchemy import Engine, text

from benchmarks.tables import data_folder, publish, table
from parsegrade.store.database import open_database
from parsegrade.store.tables import DRAWS, POSITION_BITS
from tests.api.bodies import graded
from tests.deployments import Deployment, deploy

SIZES = (100_000, 1_000_000)
JOB_SIZE = 1000
EXAMPLE = Path(__file__).parent.parent / "examples/parses.conllu"

SUMMARY = "/results/summary"
ADDRESSES = (
    SUMMARY,
    "/results/estimate",
    "/review?queue=random",
    "/review?queue=uncertain",
    "/review?queue=worst",
    "/",
    "/?job_id=job-50",
    "/jobs",
    "/results?source=parser-1&sort=grade",
    "/results?finding=roots&sort=-created_at",
    "/results?q=in+no+sentence",
)
ROUNDS = 7

# Ten jobs a day under 20 labels, from 5 parsers; grades skewed high; 12 codes, some rare.
# One result in 500 has a review.
_FILL = (
    """INSERT INTO jobs (number, id, created_at, label, model, options, total, abandoned,
        fingerprint)
    SELECT n + 10, 'job-' || n, timestamptz '2026-01-01Z' + n * interval '144 minutes',
        'run-' || n % 20, 'en-1', '{}', :size, 0, ''
    FROM generate_series(CAST(:first AS int), :last) n""",
    """INSERT INTO results (seq, id, job_id, label, created_at, day, source, verdict, grade,
        p_correct, size, draw, findings, search)
    SELECT seq, lpad(seq::text, 28, '0'), id, label, created_at,
        floor(date_part('epoch', created_at) / 86400), 'parser-' || number / 3 % 5,
        CASE WHEN grade >= 95 THEN 'accept' WHEN grade >= 80 THEN 'review' ELSE 'reject' END, grade,
        round((grade / 100) ^ 20 * 1000) / 1000, 5 + floor(30 * random()), floor(:draws * random()),
        CASE WHEN grade >= 95 THEN '' ELSE concat_ws(' ',
            CASE WHEN random() < 0.5 THEN 'attachment' END,
            CASE WHEN random() < 0.7 THEN 'code-' || floor(9 * random()) END,
            CASE WHEN random() < 0.3 THEN 'pp-attachment' END,
            CASE WHEN random() < 0.005 THEN 'roots' END) END,
        'a sentence of about the usual length in a treebank, set apart from others by its word '
            || floor(100000 * random())
    FROM (
        SELECT jobs.*, (number << :bits) + place AS seq,
            round(1000 - 600 * random() ^ 3) / 10 AS grade
        FROM jobs, generate_series(0, :size - 1) place WHERE number - 10 BETWEEN :first AND :last
        ORDER BY seq
    ) drawn""",
    """INSERT INTO findings (code, seq, created_at)
    SELECT unnest(string_to_array(findings, ' ')), seq, created_at FROM results
    WHERE seq >> :bits >= :first + 10""",
    """INSERT INTO documents (seq, document)
    SELECT seq, (SELECT document FROM documents ORDER BY seq LIMIT 1 OFFSET 1) FROM results
    WHERE seq >> :bits >= :first + 10""",
    """INSERT INTO reviews (seq, random, accuracy, size, review)
    SELECT seq, true, 100, size, json_build_object('correct', true, 'parse', '', 'accuracy', 100,
        'random', true, 'created_at', created_at)::text
    FROM results WHERE seq >> :bits >= :first + 10 AND draw % 500 = 0""",
    """INSERT INTO grade_sums (seq, job_id, source, graded, grades, squares)
    SELECT min(seq), job_id, source, count(*), sum(grade), sum(grade ^ 2) FROM results
    WHERE seq >> :bits >= :first + 10 GROUP BY job_id, source""",
)


def fill(engine: Engine, start: int, stop: int) -> None:
    """Add results, each with a copy of one real result's document."""
    span = {"first": start // JOB_SIZE, "last": stop // JOB_SIZE - 1}
    values = span | {"size": JOB_SIZE, "bits": POSITION_BITS, "draws": DRAWS}
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.execute(text("SET session_replication_role = replica"))  # no foreign-key checks
        connection.execute(text("SELECT setseed(0)"))
        for statement in _FILL:
            connection.execute(text(statement), values)
        connection.execute(text("VACUUM ANALYZE"))  # as autovacuum would have done by now


def milliseconds(service: Deployment) -> dict[str, float]:
    """Each address's median. They take turns, so that a busy spell slows them alike."""
    times: dict[str, list[float]] = {address: [] for address in ADDRESSES}
    for address in ADDRESSES * ROUNDS:
        started = time.perf_counter()
        service.client.get(address, follow_redirects=True).raise_for_status()
        times[address].append(1000 * (time.perf_counter() - started))
    return {address: statistics.median(each) for address, each in times.items()}


def export(service: Deployment) -> str:
    api = psutil.Process(service.api.pid)
    before = most = api.memory_info().rss
    size, started = 0, time.perf_counter()
    with service.client.stream("GET", "/results/export") as reply:
        for chunk in reply.raise_for_status().iter_raw(4_000_000):
            size += len(chunk)
            most = max(most, api.memory_info().rss)
    return (
        f"Exporting them all as JSON Lines ({size / 1e6:,.0f} MB) takes "
        f"{time.perf_counter() - started:.0f} seconds, and the API's memory goes from "
        f"{before / 1e6:.0f} MB to {most / 1e6:.0f} MB at most."
    )


def main() -> None:
    data_folder()
    times = []
    with tempfile.TemporaryDirectory() as folder, deploy("production", Path(folder)) as service:
        graded(service, EXAMPLE.read_bytes())
        engine = open_database(service.database_url)
        for start, size in zip((0, *SIZES), SIZES, strict=False):
            fill(engine, start, size)
            times.append(milliseconds(service))
        engine.dispose()
        exported = export(service)
    header = ["GET", *(f"ms at {size:,}" for size in SIZES), "Over the summary"]
    rows = (
        [f"`{address}`", *(f"{at[address]:.0f}" for at in times), f"{ms / times[-1][SUMMARY]:.2f}"]
        for address, ms in times[-1].items()
    )
    publish("speed", "browsing", table(header, rows), exported)


if __name__ == "__main__":
    main()
