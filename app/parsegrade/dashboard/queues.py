"""Queues of results to review. A queue is only its address: a name and some filters."""

from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import urlencode

from fastapi import Request, Response
from sqlalchemy import Connection

from parsegrade.api.results import SortedQuery
from parsegrade.api.service import ServiceDep
from parsegrade.dashboard.pages import page_router, read_query, redirect
from parsegrade.dashboard.rendering import render
from parsegrade.evaluation.estimation import MIN_REVIEWS
from parsegrade.grading.records import Result
from parsegrade.store.accuracy import estimate_accuracy
from parsegrade.store.browsing import Sort, cursor_after, read_page
from parsegrade.store.browsing_filters import Filters

router = page_router()


class ReviewQueue(NamedTuple):
    title: str
    sort: Sort
    purpose: str


QUEUES = {
    "random": ReviewQueue(
        "Random sample",
        "random",
        "Measures the true accuracy. Only these reviews count in the estimate.",
    ),
    "worst": ReviewQueue("Worst first", "grade", "Finds the most mistakes for your time."),
    "uncertain": ReviewQueue(
        "Least certain first", "certainty", "Parses that are as likely to be right as wrong."
    ),
    "order": ReviewQueue("In order", "created_at", "As they were sent."),
}
SCOPE = ("label", "source", "job_id", "doc_id", "since", "until")
"""The filters that name a body of text. A sample drawn by grade would bias every other estimate."""


def queue_of(request: Request) -> dict[str, str]:
    """The parameters that say which queue is being worked through; none outside a queue."""
    given = request.query_params
    if given.get("queue") not in QUEUES:
        return {}
    filters = SCOPE if given["queue"] == "random" else Filters.model_fields
    return {name: given[name] for name in ("queue", "seed", *filters) if given.get(name)}


def address_after(result: Result, queue: Mapping[str, str]) -> str:
    """Outside a queue, the next result is the next of its job."""
    query = queue or {"queue": "order", "job_id": result.job_id}
    return f"/review?{urlencode({**query, 'after': result.id})}"


@router.get("/review")
async def review(request: Request, service: ServiceDep, after: str = "") -> Response:
    queue = queue_of(request)
    if queue and (result_id := await service.query(_next_in, queue, after)):
        return redirect(request, f"/view/{result_id}?{urlencode(queue)}")
    given = queue or request.query_params
    chosen = {name: given[name] for name in Filters.model_fields if given.get(name)}
    scope = {name: value for name, value in chosen.items() if name in SCOPE}
    return await render(
        request,
        "review.html",
        estimate=await service.query(estimate_accuracy, read_query(Filters, scope)),
        min_reviews=MIN_REVIEWS,
        queues=QUEUES,
        ended=queue.get("queue"),
        chosen=chosen,
        scope=scope,
    )


def _next_in(connection: Connection, queue: dict[str, str], after: str) -> str | None:
    # Passing over what another queue has reviewed would leave the worst out of the sample.
    unseen = "sampled" if queue["queue"] == "random" else "reviewed"
    fields = {"min_grade": "0", **queue, unseen: "false"}
    fields["sort"] = QUEUES[fields.pop("queue")].sort
    query = read_query(SortedQuery, fields)
    cursor = cursor_after(connection, after, query.sort, query.seed) if after else None
    for document in read_page(connection, query, query.sort, 1, cursor, query.seed):
        return Result.model_validate_json(document).id
    return None
