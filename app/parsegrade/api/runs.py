"""The list of runs."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, ConfigDict, Field

from parsegrade.api.problems import problems
from parsegrade.api.service import ServiceDep
from parsegrade.formats.characters import storable
from parsegrade.store.runs import RunPage, read_runs

router = APIRouter(tags=["grading"])


class RunQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    label: str | None = Field(None, description="Only the runs with this label.")
    limit: int = Field(50, ge=1, le=500)
    cursor: str | None = Field(None, description="The `next` of the page before.")


@router.get("/jobs", responses=problems(400, 422))
async def list_jobs(service: ServiceDep, query: Annotated[RunQuery, Query()]) -> RunPage:
    """Runs, newest first, each with its mean grade and whether that has drifted."""
    label = query.label and storable(query.label)
    return await service.query(read_runs, query.limit, query.cursor, label)
