"""Writing and removing reviews."""

import asyncio
from typing import Self

from fastapi import APIRouter, Request
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from parsegrade.api.assess import receive_upload
from parsegrade.api.problems import describe_faults, problems
from parsegrade.api.service import Service, ServiceDep
from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.corrections import check_correction
from parsegrade.formats.characters import storable
from parsegrade.grading.records import Result, Review
from parsegrade.store import reviews
from parsegrade.store.browsing import read_result

router = APIRouter(tags=["review"], responses=problems(404, 422))

MAX_REVIEW_BYTES = 1024 * 1024


class NewReview(BaseModel):
    """Either `correct` or `parse`."""

    model_config = ConfigDict(extra="forbid", strict=True)

    correct: bool = Field(default=False, description="True if the best candidate is right.")
    parse: str | None = Field(default=None, description="The right tree, over the same words.")
    random: bool | None = Field(
        default=None,
        description="False if the result was picked and not drawn at random, which keeps it out "
        "of the estimate. By default it is true, or as in the review that this one replaces.",
    )

    @model_validator(mode="after")
    def _has_one_answer(self) -> Self:
        if self.correct == (self.parse is not None):
            raise ValueError('give either {"correct": true} or {"parse": "the right tree"}')
        return self


_BODY = {"schema": NewReview.model_json_schema(), "example": {"correct": True}}


@router.put(
    "/results/{id}/review",
    responses=problems(400, 413),
    openapi_extra={"requestBody": {"required": True, "content": {"application/json": _BODY}}},
)
async def write_review(id: str, request: Request, service: ServiceDep) -> Review:  # noqa: A002
    """Say that a result's best candidate is right, or give the right tree."""
    # FastAPI would read a body of any size, and before it checks the key.
    upload = await receive_upload(request, MAX_REVIEW_BYTES)
    try:
        new = NewReview.model_validate_json(upload.body)
    except ValidationError as error:
        raise ParsegradeError("bad-review", describe_faults(error.errors(), "body")) from None
    result = Result.model_validate_json(await service.query(read_result, id))
    return await save_review(service, result, new.parse, random=new.random, random_if_new=True)


@router.delete("/results/{id}/review", status_code=204)
async def delete_review(id: str, service: ServiceDep) -> None:  # noqa: A002
    """Remove a result's review. If its job has been deleted, the result goes with it."""
    await service.change(reviews.delete_review, id)


@router.delete("/jobs/{id}/reviews", status_code=204)
async def delete_job_reviews(id: str, service: ServiceDep) -> None:  # noqa: A002
    """Remove all of a job's reviews, before or after the job itself is deleted."""
    await service.change(reviews.delete_job_reviews, storable(id))


async def save_review(
    service: Service, result: Result, parse: str | None, *, random: bool | None, random_if_new: bool
) -> Review:
    gold, match = await asyncio.to_thread(check_correction, result, parse, service.settings.limits)
    return await service.change(
        reviews.write_review, result.id, gold, match, random=random, random_if_new=random_if_new
    )
