"""Errors as RFC 9457 problem details."""

import logging
from collections.abc import Iterable, Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
from parsegrade.store.database import UNAVAILABLE
from parsegrade.store.postgres import says_read_only

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"

_STATUS_OF_CODE = {
    "unauthorized": 401,
    "bad-option": 422,
    "bad-review": 422,
    "nothing-to-review": 422,
    "idempotency-key-reused": 422,
    "unknown-model": 422,
    "unknown-scheme": 422,
    "queue-full": 429,
    "database-unavailable": 503,
    "not-ready": 503,
    "reader-unavailable": 503,
}
_HEADERS_OF_STATUS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "10"},
    503: {"Retry-After": "2"},
}


class ProblemDetails(BaseModel):
    """What went wrong."""

    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(description="A stable word for programs.")
    detail: str = Field(description="The place, the cause and the cure, for people.")
    message: str = Field(description="The same as `detail`, named as in a candidate's `error`.")


def status_of(error: ParsegradeError) -> int:
    if error.code.endswith("-not-found"):
        return 404
    if error.code.endswith("-too-large") or error.code.startswith("too-many-"):
        return 413
    return _STATUS_OF_CODE.get(error.code, 400)


def problem(
    status: int, code: str, message: str, headers: Mapping[str, str] | None = None
) -> Response:
    text = storable(message)
    details = ProblemDetails(
        title=HTTPStatus(status).phrase, status=status, code=code, detail=text, message=text
    )
    headers = headers or _HEADERS_OF_STATUS.get(status)
    return Response(details.model_dump_json(), status, headers, MEDIA_TYPE)


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """A route's `responses`, for the OpenAPI document."""
    content = {MEDIA_TYPE: {"schema": ProblemDetails.model_json_schema()}}
    return {
        status: {"description": HTTPStatus(status).phrase, "content": content}
        for status in statuses
    }


def database_unavailable(cause: Exception | None = None) -> ParsegradeError:
    # The driver's own words may name hosts and users, so they go only to the log.
    state = "read-only" if says_read_only(cause) else "unavailable"
    return ParsegradeError(
        "database-unavailable", f"The database is {state}. Try again; see /health/ready."
    )


def install(app: FastAPI) -> None:
    for kind in (ParsegradeError, RequestValidationError, HTTPException, *UNAVAILABLE):
        app.add_exception_handler(kind, _answer)


def describe_faults(faults: Iterable[Mapping[str, Any]], *within: str) -> str:
    """Pydantic's errors, each after its place."""
    lines = (f"{' '.join(map(str, (*within, *each['loc'])))}: {each['msg']}" for each in faults)
    return "; ".join(line.replace(": Value error, ", ": ", 1) for line in lines)


async def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status = HTTPStatus(error.status_code)
        message = f"{request.method} {request.url.path}: {error.detail}. See /docs."
        return problem(status, status.phrase.lower().replace(" ", "-"), message, error.headers)
    if isinstance(error, RequestValidationError):
        return problem(422, "bad-option", describe_faults(error.errors()))
    if not isinstance(error, ParsegradeError):
        log.warning("database unavailable", extra={"cause": error})
        error = database_unavailable(error)
    return problem(status_of(error), error.code, error.message)
