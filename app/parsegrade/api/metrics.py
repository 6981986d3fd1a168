"""`GET /metrics`. Every server reports the whole deployment, from the database."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.utils import floatToGoString
from sqlalchemy import Connection

from parsegrade.api.service import ServiceDep
from parsegrade.store.batches import backlog
from parsegrade.store.counters import BUCKETS, Series, read_counters
from parsegrade.store.heartbeats import live_workers
from parsegrade.store.runs import latest_runs

router = APIRouter(tags=["operations"])

_MAX_SOURCES = 50  # clients name them, and each makes new series

_RUN_GAUGES = {
    "mean_grade": "Mean grade of a source's latest run.",
    "baseline": "Mean grade of the runs before it.",
    "drifted": "1 if the latest run is clearly below those before it.",
}
_COUNTERS = {
    "results": "Sentences graded, by the best candidate's verdict.",
    "abandoned_sentences": "Sentences given up after failing or stopping their workers.",
    "count_cache_hits": "Counts found in Redis.",
    "count_cache_misses": "Counts not found in Redis.",
    "http_requests": "Requests answered.",
}
_HISTOGRAMS = {
    "http_request_seconds": "Time to answer a request.",
    "batch_seconds": "Time to grade a batch.",
    "batch_latency_seconds": "Time from a job's acceptance until a batch of it is graded.",
}


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(service: ServiceDep) -> Response:
    """Prometheus metrics, summed over every server and worker."""
    await service.store_tally()
    text = await service.query(lambda connection: generate_latest(_Deployment(connection)))
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


class _Deployment:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def collect(self) -> Iterator[Metric]:
        queue = backlog(self._connection)
        for name, summary, value in (
            ("queued_sentences", "Sentences accepted and not yet graded.", queue.sentences),
            ("queued_batches", "The batches that hold them.", queue.batches),
            ("queue_age_seconds", "Age of the oldest unfinished job.", queue.oldest_seconds),
            ("workers", "Live worker processes.", len(live_workers(self._connection))),
        ):
            yield GaugeMetricFamily(f"parsegrade_{name}", summary, value)
        latest = latest_runs(self._connection)[:_MAX_SOURCES]
        for name, summary in _RUN_GAUGES.items():
            gauge = GaugeMetricFamily(f"parsegrade_run_{name}", summary, labels=["source", "model"])
            for run, part in latest:
                gauge.add_metric([part.source or "", run.model], float(getattr(part, name)))
            yield gauge
        totals = read_counters(self._connection)
        for name, summary in _COUNTERS.items():
            counter = Metric(f"parsegrade_{name}", summary, "counter")
            for labels, total in totals[name]:
                counter.add_sample(f"{counter.name}_total", labels, total)
            yield counter
        for name, summary in _HISTOGRAMS.items():
            yield _histogram(name, summary, totals[f"{name}_bucket"], totals[f"{name}_sum"])


def _histogram(name: str, summary: str, buckets: Series, sums: Series) -> Metric:
    counts: dict[frozenset[tuple[str, str]], dict[float, float]] = defaultdict(dict)
    for labels, count in buckets:
        bound = float(labels.pop("le"))
        counts[frozenset(labels.items())][bound] = count
    histogram = Metric(f"parsegrade_{name}", summary, "histogram")
    for labels, seconds in sums:
        within = counts[frozenset(labels.items())]
        running = list(accumulate(within.get(bound, 0) for bound in BUCKETS))
        for bound, count in zip(BUCKETS, running, strict=True):
            bucket = labels | {"le": floatToGoString(bound)}  # type: ignore[no-untyped-call]
            histogram.add_sample(f"{histogram.name}_bucket", bucket, count)
        histogram.add_sample(f"{histogram.name}_count", labels, running[-1])
        histogram.add_sample(f"{histogram.name}_sum", labels, seconds)
    return histogram
