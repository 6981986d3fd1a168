"""The overview, filtered pages and exports at 100,000 and 1,000,000 results, on Postgres.

Needs Postgres and `redis-server`, as the tests do. The rows are synthetic, so the data folder is
not read.
"""

import json
import statistics
import tempfile
import time
from pathlib import Path

import psutil
from sqlalchemy import Engine, text

from benchmarks.tables import data_folder, print_table
from parsegrade.store.database import open_database
from parsegrade.store.tables import POSITION_BITS
from tests.api.bodies import graded
from tests.deployments import Deployment, deploy

SIZES = (100_000, 1_000_000)
JOB_SIZE = 1000
EXAMPLE = Path(__file__).parent.parent / "examples/parses.conllu"

OVERVIEWS = ("", "sort=grade", "source=parser-1", "finding=attachment", "q=word+7", "job_id=job-50")
PAGES = (
    "job_id=job-50",
    "job_id=job-50&sort=grade",
    "label=run-7",
    "source=parser-1&verdict=reject",
    "source=parser-1&sort=grade",
    "verdict=review&sort=grade",
    "finding=attachment",
    "finding=roots&sort=-created_at",
    "min_grade=60&max_grade=70",
    "since=2026-01-05&until=2026-01-08",
    "q=word+7",
    "q=in+no+sentence",
)

# Ten jobs a day under 20 labels, from 5 parsers; grades skewed high; 12 codes, some rare.
_FILL = (
    """INSERT INTO jobs (number, id, created_at, label, model, options, total, abandoned,
        fingerprint)
    SELECT n + 10, 'job-' || n, timestamptz '2026-01-01Z' + n * interval '144 minutes',
        'run-' || n % 20, 'en-1', '{}', :size, 0, ''
    FROM generate_series(CAST(:first AS int), :last) n""",
    """INSERT INTO results (seq, id, job_id, label, created_at, day, source, verdict, grade,
        findings, search)
    SELECT seq, lpad(seq::text, 28, '0'), id, label, created_at,
        floor(date_part('epoch', created_at) / 86400), 'parser-' || number / 3 % 5,
        CASE WHEN grade >= 95 THEN 'accept' WHEN grade >= 80 THEN 'review' ELSE 'reject' END, grade,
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
)


def fill(engine: Engine, start: int, stop: int) -> None:
    """Add results, each with a copy of one real result's document."""
    span = {"first": start // JOB_SIZE, "last": stop // JOB_SIZE - 1}
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.execute(text("SET session_replication_role = replica"))  # no foreign-key checks
        connection.execute(text("SELECT setseed(0)"))
        for statement in _FILL:
            connection.execute(text(statement), span | {"size": JOB_SIZE, "bits": POSITION_BITS})
        connection.execute(text("VACUUM ANALYZE"))  # as autovacuum would have done by now


def milliseconds(service: Deployment, path: str, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        service.client.get(path).raise_for_status()
        times.append(1000 * (time.perf_counter() - started))
    return statistics.median(times)


def export(service: Deployment, name: str) -> list[str]:
    """A row of the table: what came, how fast, and the API's memory before and at most."""
    api = psutil.Process(service.api.pid)
    before = most = api.memory_info().rss
    size, started = 0, time.perf_counter()
    with service.client.stream("GET", "/results/export", params={"format": name}) as reply:
        for chunk in reply.raise_for_status().iter_raw(4_000_000):
            size += len(chunk)
            most = max(most, api.memory_info().rss)
    seconds = time.perf_counter() - started
    return [
        name,
        f"{size / 1e6:,.0f}",
        f"{seconds:.0f}",
        f"{before / 1e6:.0f}",
        f"{most / 1e6:.0f}",
    ]


def main() -> None:
    data_folder()
    times: dict[str, list[float]] = {}
    exports = []
    with tempfile.TemporaryDirectory() as folder, deploy("production", Path(folder)) as service:
        sample = graded(service, EXAMPLE.read_bytes())[1]
        engine = open_database(service.database_url)
        for start, size in zip((0, *SIZES), SIZES, strict=False):
            fill(engine, start, size)
            for path, queries, repeats in (("/", OVERVIEWS, 5), ("/results", PAGES, 15)):
                for address in (f"{path}?{query}".rstrip("?") for query in queries):
                    times.setdefault(address, []).append(milliseconds(service, address, repeats))
            names = ("jsonl",) if start else ("jsonl", "csv")  # a million in CSV take minutes
            exports += [[f"{size:,}", *export(service, name)] for name in names]
        engine.dispose()

    print(f"Each result is {len(json.dumps(sample, separators=(',', ':'))):,} bytes of JSON.\n")
    print_table(
        ["GET", *(f"Median ms at {size:,}" for size in SIZES), "Ratio"],
        (
            [f"`{address}`", f"{small:.1f}", f"{large:.1f}", f"{large / small:.1f}"]
            for address, (small, large) in times.items()
        ),
    )
    print_table(["Results", "Export", "MB", "Seconds", "API's MB before", "At most"], exports)


if __name__ == "__main__":
    main()
