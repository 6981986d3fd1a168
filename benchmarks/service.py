"""The service's throughput, latency and scaling, with real Postgres and Redis.

Each is a private server with its default durability, so that its processor time can be counted.
"""

import resource
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.tables import data_folder, publish, table
from parsegrade import Assessor
from parsegrade.counts.backend import CountBackend
from parsegrade.counts.cache import CachedCounts
from parsegrade.counts.index import MappedIndex
from parsegrade.counts.postgres import load_index
from parsegrade.counts.sources import open_counts
from parsegrade.formats.reading import read_path
from parsegrade.grading.manifest import ENGLISH
from parsegrade.syntax.sentences import Sentence
from tests.api.bodies import metric
from tests.deployments import PARSEGRADE, Deployment, deploy
from tests.servers import PrivatePostgres, PrivateRedis, eventually, family

WORKERS = 2


class Body(NamedTuple):
    data: bytes
    sentences: int
    words: int


def body_of(sentences: Sequence[Sentence]) -> Body:
    parses = [sentence.candidates[0] for sentence in sentences]
    text = "".join(parse.parse.strip() + "\n\n" for parse in parses)
    return Body(text.encode(), len(parses), sum(len(p.tree.forms) for p in parses if p.tree))


def command_line_rate(body: Body, one: Body) -> float:
    """Words a CPU-second of `parsegrade assess`, less its start-up, which a service pays once."""

    def seconds(data: bytes) -> float:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = [*PARSEGRADE, "assess", "-", "--jobs", "1", "--output", "jsonl"]
        subprocess.run(command, input=data, stdout=subprocess.DEVNULL, check=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    return (body.words - one.words) / (seconds(body.data) - seconds(one.data))


class Stack:
    def __init__(self, service: Deployment, postgres: PrivatePostgres) -> None:
        self.service = service
        self._servers = [postgres, service.redis] if service.redis else []

    def cpu_seconds(self) -> float:
        """Of every process: server, readers, workers, Postgres and Redis, and those that ended."""
        total = 0.0
        others = [process for server in self._servers for process in family(server.process)]
        for process in self.service.processes() + others:
            with suppress(psutil.NoSuchProcess):
                total += sum(process.cpu_times()[:4])
        return total

    def worker_megabytes(self) -> float:
        pids = {line["pid"] for line in self.service.log() if line["message"] == "worker started"}
        return max(psutil.Process(pid).memory_info().rss for pid in pids) / 1e6

    def grade(self, body: Body) -> float:
        """Seconds from sending the body until every result has been received."""
        client, key = self.service.client, {"Idempotency-Key": str(time.time_ns())}
        started = time.perf_counter()
        while True:
            with client.stream("POST", "/assess?wait=60", content=body.data, headers=key) as reply:
                reply.raise_for_status()
                for _ in reply.iter_raw():
                    pass
            if reply.status_code == 200:
                return time.perf_counter() - started

    def throughput(self, name: str, body: Body, baseline: float) -> list[object]:
        def lookups() -> list[float]:
            return [metric(self.service, f"count_cache_{x}_total") for x in ("hits", "misses")]

        earlier, before = lookups(), self.cpu_seconds()
        seconds = self.grade(body)
        rate = body.words / (self.cpu_seconds() - before)
        hits, misses = np.subtract(lookups(), earlier)
        hit_rate = f"{hits / (hits + misses):.0%}" if hits + misses else ""
        speeds = [f"{rate:,.0f}", f"{rate / baseline:.0%}", f"{body.words / seconds:,.0f}"]
        return [name, *speeds, hit_rate]

    def latency(self, name: str, singles: Sequence[Body], bulk: Body | None = None) -> list[object]:
        """One request at a time: each sentence once, or for as long as `bulk` is under way."""
        seconds = []
        with ThreadPoolExecutor() as threads:
            job = threads.submit(self.grade, bulk) if bulk else None
            for single in cycle(singles) if job else singles:
                seconds.append(self.grade(single))
                time.sleep(0.02)
                if job and job.done():
                    job.result()
                    break
        quantiles = np.percentile(seconds, [50, 95, 99]) * 1000
        return [name, len(seconds), *(f"{each:.0f}" for each in quantiles)]


@contextmanager
def running(kind: str, postgres: PrivatePostgres, one: Body, **settings: object) -> Iterator[Stack]:
    if kind == "production":
        settings |= {"database_url": postgres.url, "celery_workers": WORKERS}
    else:
        settings |= {"workers": WORKERS}
    with (
        tempfile.TemporaryDirectory() as folder,
        deploy(kind, Path(folder), max_body_bytes=2**26, **settings) as service,
    ):
        eventually(lambda: service.log_text().count('"worker started"') == WORKERS)
        stack = Stack(service, postgres)
        stack.grade(one._replace(data=one.data + b"\n" * 40_000))  # waits for the reader's start
        yield stack


def lookup_costs(sentences: Sequence[Sentence], postgres_url: str) -> list[list[object]]:
    """In one process, where the rest of the stack cannot drown a difference of a percent."""
    asked = []

    class Recorded(MappedIndex):
        def lookup(self, keys):
            asked.append(keys)
            return super().lookup(keys)

    mapped, remote = MappedIndex(ENGLISH / "counts"), open_counts(postgres_url)
    assessor, started = Assessor(counts=lambda _: Recorded(mapped.path)), time.perf_counter()
    for start in range(0, len(sentences), 100):
        assessor.assess(sentences[start : start + 100])
    grading = time.perf_counter() - started

    def share(backend: CountBackend) -> str:
        started = time.perf_counter()
        for keys in asked:
            backend.lookup(keys)
        return f"{(time.perf_counter() - started) / grading:.1%}"

    rows = []
    for name, backend in (("A mapped index", mapped), ("Postgres", remote)):
        with PrivateRedis() as redis:
            one, other = (CachedCounts(backend, redis.url) for _ in range(2))
            rows.append([name, *map(share, (backend, one, other, other))])
    return rows


def scaling(stack: Stack, sentences: Sequence[Sentence]) -> list[list[object]]:
    small, large = body_of(sentences), body_of(list(sentences) * 10)
    unit = float(np.median([stack.grade(small) for _ in range(3)]))
    rows: list[list[object]] = []
    for body in (small, large):
        seconds = unit if body is small else stack.grade(body)
        times = [f"{seconds:.1f}", f"{seconds / unit:.1f}"]
        rows.append([f"{body.sentences:,}", *times, f"{stack.worker_megabytes():.0f}"])
    return rows


def main(data: Path, size: int = 2000) -> None:
    # Text that does not repeat, so that a cold cache stays cold.
    [path] = (data / "treebanks").glob("ewt-train.*")
    corpus = list(islice(read_path(path), 3 * size))
    bulk = body_of(corpus[:size])
    one, *singles = (body for each in corpus[size:] if (body := body_of([each])).words == 20)
    baseline = command_line_rate(bulk, one)
    rates: list[list[object]] = [["`parsegrade assess`", f"{baseline:,.0f}", "100%", "", ""]]
    delays = []
    with PrivatePostgres(durable=True) as postgres:
        with running("embedded", postgres, one) as stack:
            delays.append(stack.latency("embedded, idle", singles))
            rates.append(stack.throughput("embedded", bulk, baseline))
            delays.append(stack.latency("embedded, under a bulk job", singles, bulk))
        with running("production", postgres, one) as stack:
            for state in ("cold", "warm"):
                rates.append(stack.throughput(f"Celery, cache {state}", bulk, baseline))
            delays.append(stack.latency("Celery, idle", singles))
            delays.append(stack.latency("Celery, under a bulk job", singles, body_of(corpus)))
        with running("production", postgres, one, count_cache=False) as stack:
            rates.append(stack.throughput("Celery, cache off", bulk, baseline))
            sizes = scaling(stack, corpus[: size // 2])
        load_index(MappedIndex(ENGLISH / "counts"), postgres.url)
        lookups = lookup_costs(corpus[:size], postgres.url)
        with running("production", postgres, one, counts=postgres.url) as stack:
            for state in ("cold", "warm"):
                name = f"Celery, Postgres counts, cache {state}"
                rates.append(stack.throughput(name, bulk, baseline))

    publish(
        "speed",
        "service",
        table(["Stack", "Words a CPU-second", "Share", "Words a second", "Cache hits"], rates),
        table(["Counts in", "No cache", "Cold", "Warmed by another worker", "Warm"], lookups),
        table(["One 20-word sentence", "Requests", "Median ms", "p95 ms", "p99 ms"], delays),
        table(["Sentences", "Seconds", "Ratio", "Largest worker afterwards, MB"], sizes),
    )


if __name__ == "__main__":
    main(data_folder())
