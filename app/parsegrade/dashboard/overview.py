"""The overview: how the runs went. All its state is in the address."""

from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response
from sqlalchemy import Connection

from parsegrade.api.results import PageQuery
from parsegrade.api.service import ServiceDep
from parsegrade.api.sessions import root_of
from parsegrade.dashboard import charts
from parsegrade.dashboard.pages import page_router, read_query, redirect
from parsegrade.dashboard.rendering import render
from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
from parsegrade.grading.results import VERDICTS
from parsegrade.output.summaries import shown_candidate
from parsegrade.store.accuracy import estimate_accuracy
from parsegrade.store.browsing import read_page
from parsegrade.store.browsing_summary import summarise
from parsegrade.store.jobs import Job, read_job, unfinished_jobs
from parsegrade.store.results import Result
from parsegrade.store.runs import latest_runs

router = page_router()

_ROWS = 25
_PAGING = ("sort", "seed", "limit", "cursor")


@router.get("/")
async def overview(request: Request, service: ServiceDep) -> Response:
    given = {name: value for name, value in request.query_params.items() if value}
    if len(given) < len(request.query_params):  # a form sends its empty fields too
        return redirect(request, _link(given, cursor=given.get("cursor")))
    show = partial(
        render,
        request,
        "overview.html",
        query=given,
        chosen={name: value for name, value in given.items() if name not in _PAGING},
        link=lambda *path, **changes: root_of(request) + _link(given, *path, **changes),
        verdicts=VERDICTS,
    )
    # One job reads best in the order of its request; everything else, with the latest first.
    sort = "created_at" if "job_id" in given else "-created_at"
    try:
        query = read_query(PageQuery, {"sort": sort, "limit": _ROWS} | given)
    except ParsegradeError as error:
        return await show(422, message=error.message)
    return await show(sort=query.sort, **await service.query(_read, query))


def _read(connection: Connection, query: PageQuery) -> dict[str, Any]:
    # Jobs come first: one that ends meanwhile is then shown as running, not as missing results.
    jobs = _running_jobs(connection, query.job_id)
    page = read_page(connection, query, query.sort, query.limit, query.cursor, query.seed)
    summary = summarise(connection, query)
    return {
        "jobs": jobs,
        "summary": summary,
        "estimate": estimate_accuracy(connection, query),
        "drifted": [
            (run, part)
            for run, part in latest_runs(connection)
            if part.drifted
            and query.source in (None, part.source)
            and query.label in (None, run.label)
            and query.job_id in (None, run.id)
        ],
        "histogram": charts.histogram(summary.histogram),
        "timeline": charts.timeline(summary.by_day),
        "results": [
            (each, shown_candidate(each)) for each in map(Result.model_validate_json, page)
        ],
        "next_cursor": page.next,
    }


def _running_jobs(connection: Connection, job_id: str | None) -> list[Job]:
    if job_id is None:
        return unfinished_jobs(connection)
    with suppress(ParsegradeError):
        job = read_job(connection, storable(job_id))
        return [] if job.finished else [job]
    return []


def _link(given: dict[str, str], path: str = "/", /, **changes: str | None) -> str:
    """The first page of the present view, with some parameters changed; None removes one."""
    query = {name: value for name, value in (given | {"cursor": None} | changes).items() if value}
    return f"{path}?{urlencode(query)}".rstrip("?")
