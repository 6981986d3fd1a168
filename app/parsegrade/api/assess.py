"""`POST /assess`, and the jobs that it makes."""

from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field
from starlette.requests import ClientDisconnect

from parsegrade.api.options import AssessOptions
from parsegrade.api.problems import problems
from parsegrade.api.schemas import REQUEST_BODY
from parsegrade.api.service import Service, ServiceDep
from parsegrade.api.uploads import Upload
from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
from parsegrade.store import jobs
from parsegrade.store.jobs import Job
from parsegrade.store.results import Result, read_results
from parsegrade.store.tables import MAX_NAME

router = APIRouter(tags=["grading"])

_PAGE = 200


class Reply(BaseModel):
    job: Job
    results: list[Result] = Field(description="In the request's order; empty until all are done.")


_ACCEPTED: dict[int | str, dict[str, Any]] = {
    202: {
        "model": Reply,
        "description": "Not finished yet. Poll the job, then read `/results?job_id=`.",
        "headers": {"Location": {"description": "The job.", "schema": {"type": "string"}}},
    }
}


@router.post(
    "/assess",
    response_model=Reply,
    responses=_ACCEPTED | problems(400, 404, 413, 422, 429),
    openapi_extra={"requestBody": REQUEST_BODY},
)
async def assess(
    request: Request,
    service: ServiceDep,
    options: Annotated[AssessOptions, Query()],
    idempotency_key: Annotated[
        str | None,
        Header(max_length=MAX_NAME, description="A retry with the same key gets the same job."),
    ] = None,
) -> Response:
    """Grade sentences: a JSON request, or files as a parser wrote them."""
    upload = await receive_upload(request, service.settings.max_body_bytes)
    job = await service.submit(upload, options, idempotency_key or None)
    job, first = await service.wait_for_results(job, options.wait, _PAGE)
    opening = b'{"job":%b,"results":[' % job.model_dump_json().encode()
    if not job.finished:
        location = {"Location": f"{service.settings.root_path}/jobs/{job.id}"}
        return Response(opening + b"]}", 202, location, "application/json")
    opening += _page(first, job, 0)
    if job.total <= _PAGE:
        return Response(opening + b"]}", media_type="application/json")
    return StreamingResponse(_stream(service, job, opening), media_type="application/json")


@router.get("/jobs/{id}", responses=problems(404, 422))
async def read_job(id: str, service: ServiceDep) -> Job:  # noqa: A002
    """How far a job has come."""
    return await service.query(jobs.read_job, storable(id))


@router.delete("/jobs/{id}", status_code=204, responses=problems(404, 422))
async def delete_job(id: str, service: ServiceDep) -> None:  # noqa: A002
    """Cancel a job and remove its results."""
    await service.change(jobs.delete_job, storable(id))


async def receive_upload(request: Request, limit: int) -> Upload:
    """The request's body, refused as soon as it is known to be over `limit` bytes."""
    too_large = ParsegradeError(
        "body-too-large", f"The body is over {limit:,} bytes. Split it into several requests."
    )
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limit:
                raise too_large
    except ClientDisconnect:
        raise ParsegradeError("body-cut-short", "The connection closed inside the body.") from None
    return Upload(bytes(body), request.headers.get("content-type", ""))


def _page(documents: list[bytes], job: Job, start: int) -> bytes:
    if len(documents) < min(_PAGE, job.total - start):
        raise ParsegradeError("job-not-found", "The job was deleted while its results were read.")
    return b",".join(documents)


async def _stream(service: Service, job: Job, opening: bytes) -> AsyncIterator[bytes]:
    yield opening
    for start in range(_PAGE, job.total, _PAGE):
        documents = await service.query(read_results, job, start, min(start + _PAGE, job.total))
        yield b"," + _page(documents, job, start)
    yield b"]}"
