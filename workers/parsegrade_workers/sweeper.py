"""Recovery and retention. Every worker sweeps, so there is no one sweeper to lose."""

import logging
import time
from collections.abc import Collection
from datetime import UTC, datetime, timedelta

from sqlalchemy import Engine

from parsegrade.settings import Settings
from parsegrade.store import batches, heartbeats
from parsegrade.store.database import writing
from parsegrade.store.jobs import delete_old_jobs
from parsegrade.store.postgres import end_stalled_writers

log = logging.getLogger(__name__)


def sweep(
    engine: Engine, settings: Settings, models: Collection[str], *, take_back: bool = True
) -> int:
    """Take back dead workers' batches and delete old jobs. How many batches now wait?"""
    # The same thread must renew a lease in time; what is left over waits for the next sweep.
    deadline = time.monotonic() + settings.lease_seconds / 4
    while take_back and _take_back(engine, settings.max_attempts, deadline):
        pass
    with writing(engine) as connection:
        if ended := end_stalled_writers(connection):
            log.warning("stalled transactions ended", extra={"transactions": ended})
        heartbeats.forget_dead(connection)
        if settings.retention_days:
            before = datetime.now(UTC) - timedelta(days=settings.retention_days)
            if deleted := delete_old_jobs(connection, before):
                log.info("old jobs deleted", extra={"jobs": deleted})
        return batches.count_waiting(connection, models)


def _take_back(engine: Engine, max_attempts: int, deadline: float) -> bool:
    with writing(engine) as connection:
        batch = batches.next_expired(connection)
        # If the answer is late, the database may have been frozen, and not the batch's worker.
        if batch is None or time.monotonic() > deadline:
            return False
        batches.fail(connection, batch, max_attempts)
    about = {"job_id": batch.job_id, "start": batch.start, "size": batch.size}
    log.warning("lease expired", extra=about | {"attempts": batch.attempts})
    return True
