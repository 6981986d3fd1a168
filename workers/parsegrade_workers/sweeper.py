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

log = logging.getLogger(__name__)


def sweep(engine: Engine, settings: Settings, models: Collection[str]) -> int:
    """Take back dead workers' batches and delete old jobs. How many batches now wait?"""
    # The same thread must renew a lease in time; what is left over waits for the next sweep.
    deadline = time.monotonic() + settings.lease_seconds / 4
    while _take_back(engine, settings.max_attempts) and time.monotonic() < deadline:
        pass
    with writing(engine) as connection:
        heartbeats.forget_dead(connection)
        if settings.retention_days:
            before = datetime.now(UTC) - timedelta(days=settings.retention_days)
            if deleted := delete_old_jobs(connection, before):
                log.info("old jobs deleted", extra={"jobs": deleted})
        return batches.count_waiting(connection, models)


def _take_back(engine: Engine, max_attempts: int) -> bool:
    with writing(engine) as connection:
        if (batch := batches.next_expired(connection)) is None:
            return False
        batches.fail(connection, batch, max_attempts)
    about = {"job_id": batch.job_id, "start": batch.start, "size": batch.size}
    log.warning("lease expired", extra=about | {"attempts": batch.attempts})
    return True
