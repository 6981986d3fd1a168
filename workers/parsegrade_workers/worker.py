"""One grading process, the same under either queue."""

import faulthandler
import logging
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime

from parsegrade.errors import ParsegradeError
from parsegrade.grading.results import Assessment
from parsegrade.memory import settle
from parsegrade.settings import Settings
from parsegrade.store import batches, heartbeats
from parsegrade.store.batches import Batch
from parsegrade.store.counters import Tally
from parsegrade.store.database import UNAVAILABLE, open_database, writing
from parsegrade.store.jobs import Job, read_job
from parsegrade.store.packing import inflate_sentences
from parsegrade.store.results import ResultRows
from parsegrade_workers.assessors import load_assessors
from parsegrade_workers.sweeper import sweep

log = logging.getLogger(__name__)

_BEATS_A_LEASE = 4
_RETRY_SECONDS = 0.5
_STANDARD_ERROR = 2


class Worker:
    """Grades when told to. A thread of its own renews the lease, and sweeps up after others.

    `remind` is told how many batches wait, in case their wake-ups were lost. `announce` is told the
    job of each batch that has been stored.
    """

    def __init__(
        self, settings: Settings, remind: Callable[[int], None], announce: Callable[[str], None]
    ) -> None:
        self._id = heartbeats.new_worker_id()
        self._settings = settings
        self._remind = remind
        self._announce = announce
        self._engine = open_database(settings.database)
        self._tally = Tally()
        self._assessors = load_assessors(settings, self._tally)
        settle()
        self._models = list(self._assessors)
        self._leased: Batch | None = None
        self._interrupted: deque[Batch] = deque()  # by an outage, and still to be given back
        self._closed = threading.Event()
        self._pulse = threading.Thread(target=self._keep_alive, daemon=True)
        self._pulse.start()
        log.info("worker started", extra={"models": ",".join(self._models)})

    def grade_next(self) -> bool:
        """Claim a batch, grade it and store it. False if there was none to be had."""
        try:
            # If a crash loses the lease, the batch is only graded twice.
            with writing(self._engine, durable=False) as connection:
                batch = batches.claim(connection, self._models, self._settings.lease_seconds)
                if batch is None:
                    return False
                job = read_job(connection, batch.job_id)
                self._leased = batch  # a commit that seems to fail may yet have happened
            self._attempt(job, batch)
        except UNAVAILABLE as error:
            log.warning("database unavailable", extra={"cause": error})
            if self._leased:
                self._interrupted.append(self._leased)
            time.sleep(_RETRY_SECONDS)
            return False
        finally:
            self._leased = None
        return True

    def close(self) -> None:
        self._closed.set()
        self._pulse.join(timeout=5)
        with suppress(*UNAVAILABLE), writing(self._engine) as connection:
            heartbeats.retire(connection, self._id)
        self._engine.dispose()
        log.info("worker stopped")

    def _attempt(self, job: Job, batch: Batch) -> None:
        about = {"job_id": job.id, "start": batch.start, "size": batch.size}
        started = time.monotonic()
        try:
            assessments = self._assess(job, batch)
            self._count(job, assessments, time.monotonic() - started)
            stored = self._store(batch, ResultRows(job, batch.start, assessments))
        except UNAVAILABLE:
            raise
        except Exception as error:
            outage = isinstance(error, ParsegradeError) and error.code.startswith("counts-")
            log.exception("batch failed", extra=about)
            with writing(self._engine) as connection:
                if outage:
                    batches.release(connection, batch)
                else:
                    batches.fail(connection, batch, self._settings.max_attempts)
            time.sleep(_RETRY_SECONDS if outage else 0)
        else:
            self._announce(job.id)
            seconds = round(time.monotonic() - started, 3)
            log.info("batch graded", extra=about | {"seconds": seconds, "stored": stored})
        finally:
            self._tally.clear()

    def _assess(self, job: Job, batch: Batch) -> list[Assessment]:
        # A hang becomes a death, which the sweeper knows how to handle. This timer needs no GIL.
        limit = self._settings.batch_timeout_seconds
        faulthandler.dump_traceback_later(limit, exit=True, file=_STANDARD_ERROR)
        try:
            sentences = inflate_sentences(batch.sentences)
            return self._assessors[job.model].assess(sentences, job.options)
        finally:
            faulthandler.cancel_dump_traceback_later()

    def _count(self, job: Job, assessments: Sequence[Assessment], seconds: float) -> None:
        for verdict, count in Counter(
            best.verdict if (best := each.best_candidate) else "invalid" for each in assessments
        ).items():
            self._tally.add("results", count, model=job.model, verdict=verdict)
        self._tally.observe("batch_seconds", seconds)
        age = datetime.now(UTC) - job.created_at
        self._tally.observe("batch_latency_seconds", max(age.total_seconds(), 0))

    def _store(self, batch: Batch, rows: ResultRows) -> bool:
        """Try for as long as the lease may hold, so that a short outage wastes no work."""
        deadline = time.monotonic() + self._settings.lease_seconds
        while True:
            try:
                with writing(self._engine) as connection:
                    if stored := batches.finish(connection, batch, rows):
                        self._tally.store(connection)
                return stored
            except UNAVAILABLE:
                if time.monotonic() > deadline:
                    raise
                time.sleep(_RETRY_SECONDS)

    def _keep_alive(self) -> None:
        interval = self._settings.lease_seconds / _BEATS_A_LEASE
        last_beat = time.monotonic()
        while not self._closed.is_set():
            pause = interval
            try:
                self._beat()
                # After an outage every lease has run out. The living get one beat to renew theirs.
                on_time = time.monotonic() - last_beat < 2 * interval
                last_beat = time.monotonic()
                if waiting := sweep(self._engine, self._settings, self._models, take_back=on_time):
                    self._remind(waiting)
            except UNAVAILABLE as error:
                log.warning("database unavailable", extra={"cause": error})
                pause = min(interval / 2, 1)
            except Exception:
                log.exception("sweep failed")
            self._closed.wait(pause)

    def _beat(self) -> None:
        lease = self._settings.lease_seconds
        with writing(self._engine) as connection:
            heartbeats.beat(connection, self._id, self._models, lease)
            if batch := self._leased:
                batches.renew(connection, batch, lease)
        while self._interrupted:
            with writing(self._engine) as connection:
                batches.release(connection, self._interrupted[0])
            self._interrupted.popleft()
