"""The two routes that need no key."""

import asyncio
from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel

from parsegrade.api.problems import problems
from parsegrade.api.service import Service, ServiceDep
from parsegrade.errors import ParsegradeError
from parsegrade.store import heartbeats, postgres, schema

router = APIRouter(prefix="/health", tags=["operations"])

_READ_ONLY = "database: it is read-only"


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/live")
async def live() -> Health:
    """The process answers."""
    return Health(status="ok")


@router.get("/ready", responses=problems(503))
async def ready(service: ServiceDep) -> Health:
    """The database, its schema, the broker and a worker are all there. 503 names what is not."""
    fault, broker_is_up = await asyncio.gather(
        _store_fault(service), asyncio.to_thread(service.queue.is_up)
    )
    faults = [fault, None if broker_is_up else "broker: Redis does not answer, or is read-only"]
    if any(faults):
        raise ParsegradeError("not-ready", "; ".join(filter(None, faults)))
    return Health(status="ok")


async def _store_fault(service: Service) -> str | None:
    try:
        if await service.query(postgres.is_read_only):
            return _READ_ONLY
        if not await service.query(schema.is_current):
            return "schema: it is out of date; run 'parsegrade migrate'"
        workers = await service.query(heartbeats.live_workers)
    except ParsegradeError as error:
        if error.code == "schema-newer":
            return "schema: it is newer than this version of Parsegrade"
        read_only = postgres.says_read_only(error.__cause__)
        return _READ_ONLY if read_only else "database: it does not answer"
    if not workers:
        return "worker: none is alive"
    if set(service.manifests).difference(*workers):
        return "worker: a bundle is loaded by none; give all the same PARSEGRADE_BUNDLES"
    return None
