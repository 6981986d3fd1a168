"""One result: why it was graded as it was, and what would be better."""

import asyncio
import json
from contextlib import suppress
from typing import Any

from fastapi import Request, Response

from parsegrade.api.options import AssessOptions
from parsegrade.api.problems import status_of
from parsegrade.api.service import Service, ServiceDep
from parsegrade.api.uploads import Upload
from parsegrade.dashboard.diagrams import changes, diagram, passages, tree_of
from parsegrade.dashboard.pages import page_router
from parsegrade.dashboard.rendering import render
from parsegrade.errors import ParsegradeError
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.results import GradedCandidate, Repair
from parsegrade.store.browsing import read_result
from parsegrade.store.jobs import delete_job, read_job
from parsegrade.store.results import Result, read_results

router = page_router()

_WAIT_SECONDS = 30


@router.get("/view/{result_id}")
@router.post("/view/{result_id}")
async def view(
    request: Request, service: ServiceDep, result_id: str, candidate: str = ""
) -> Response:
    """A post also looks for a repair, which takes a worker's time."""
    result = Result.model_validate_json(await service.query(read_result, result_id))
    shown = _choose(result, candidate)
    asked, status, refusal = request.method == "POST", 200, None
    if asked and result.candidates:
        graded = result.candidates[shown]
        try:
            graded.repaired = graded.repaired or await _find_repair(service, result, graded)
        except ParsegradeError as error:
            status, refusal = status_of(error), error.message
    context = await asyncio.to_thread(_context, result, shown)
    return await render(
        request, "result.html", status, repair_asked=asked, repair_refusal=refusal, **context
    )


def _choose(result: Result, candidate: str) -> int:
    if not candidate:
        return result.best or 0
    if candidate not in map(str, range(len(result.candidates))):
        raise ParsegradeError("candidate-not-found", "This result has no such candidate.")
    return int(candidate)


def _context(result: Result, shown: int) -> dict[str, Any]:
    context: dict[str, Any] = {"result": result, "shown": shown}
    best = tree_of(result.best_candidate)
    context["differences"] = [changes(tree_of(each), best) for each in result.candidates]
    candidate = context["candidate"] = result.candidates[shown] if result.candidates else None
    if candidate and (tree := tree_of(candidate)):
        context["diagram"] = diagram(tree, against=best, grades=candidate)
        context["passages"] = passages(candidate, result.text)
        if candidate.repaired and (repaired := read_candidate(candidate.repaired.parse).tree):
            context["repair"] = vars(candidate.repaired) | {
                "diagram": diagram(repaired, against=tree),
                "changes": changes(repaired, tree),
            }
    return context


async def _find_repair(
    service: Service, result: Result, candidate: GradedCandidate
) -> Repair | None:
    """Grade the parse again as a job, which is then deleted so that no sentence counts twice."""
    with suppress(ParsegradeError):  # a reviewed result outlives its job
        if (await service.query(read_job, result.job_id)).options.repair:
            return None
    options = {"repair": True, "model": result.model, "scheme": candidate.scheme, "label": "repair"}
    body = json.dumps({"sentences": [{"candidates": [candidate.parse]}]}).encode()
    job = await service.submit(Upload(body), AssessOptions.model_validate(options))
    try:
        await service.wait(job, _WAIT_SECONDS)
        documents = await service.query(read_results, job, 0, 1)
    finally:
        await service.change(delete_job, job.id)
    if not documents:
        raise ParsegradeError("not-ready", "No worker was free to look for a repair. Try again.")
    return Result.model_validate_json(documents[0]).candidates[0].repaired
