"""One result: why it was graded as it was, what would be better, and its review."""

import asyncio
import json
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response

from parsegrade.api.options import AssessOptions
from parsegrade.api.problems import status_of
from parsegrade.api.reviews import MAX_REVIEW_BYTES, save_review
from parsegrade.api.service import Service, ServiceDep
from parsegrade.api.sessions import root_of
from parsegrade.api.uploads import Upload
from parsegrade.dashboard.diagrams import (
    changes,
    diagram,
    passages,
    ranked_findings,
    tree_in,
    tree_of,
)
from parsegrade.dashboard.drafts import ReviewDraft, edit, has_fix, read_draft
from parsegrade.dashboard.pages import page_router, read_form, redirect, text_of
from parsegrade.dashboard.queues import QUEUES, address_after, queue_of
from parsegrade.dashboard.rendering import render
from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.corrections import find_mismatch
from parsegrade.grading.records import Result
from parsegrade.grading.results import GradedCandidate, Repair
from parsegrade.store.browsing import read_result
from parsegrade.store.jobs import delete_job, read_job
from parsegrade.store.results import read_results
from parsegrade.store.reviews import delete_review
from parsegrade.syntax.schemes.labels import LABELS
from parsegrade.syntax.trees import DependencyTree, Tree

router = page_router()

_WAIT_SECONDS = 30


@router.get("/view/{result_id}")
async def view(request: Request, service: ServiceDep, result_id: str) -> Response:
    return await _page(request, await _read(service, result_id))


@router.post("/view/{result_id}")
async def act(request: Request, service: ServiceDep, result_id: str) -> Response:
    """Change the draft of a review, save or remove the review, or look for a repair."""
    result, queue = await _read(service, result_id), queue_of(request)
    form = await read_form(request, 3 * MAX_REVIEW_BYTES)
    await form.close()
    action, best, draft = text_of(form, "action"), result.best_candidate, None
    if best and any(name in form for name in ("parse", "take", "pick")):
        draft = await asyncio.to_thread(edit, form, result, best, service.settings.limits)
    if action == "remove":
        is_gone = await service.change(delete_review, result.id)
        return redirect(request, "/review" if is_gone else _address(result, queue))
    if action == "right" or (action == "save" and draft and not draft.fault):
        parse = draft.text if draft and action == "save" else None
        drawn = queue.get("queue") == "random" or None
        try:
            await save_review(service, result, parse, random=drawn, random_if_new=False)
        except ParsegradeError as error:
            if not draft:
                raise
            return await _page(
                request, result, replace(draft, fault=error.message), status_of(error)
            )
        return redirect(request, address_after(result, queue) if queue else _address(result, queue))
    status, refusal = 422 if draft and draft.fault else 200, None
    if (asked := action == "repair" or not form) and result.candidates:
        graded = result.candidates[_choose(request, result)]
        try:
            graded.repaired = graded.repaired or await _find_repair(service, result, graded)
        except ParsegradeError as error:
            status, refusal = status_of(error), error.message
    return await _page(request, result, draft, status, repair_asked=asked, repair_refusal=refusal)


async def _read(service: Service, result_id: str) -> Result:
    return Result.model_validate_json(await service.query(read_result, result_id))


def _address(result: Result, query: dict[str, str]) -> str:
    return f"/view/{result.id}?{urlencode(query)}".rstrip("?")


def _choose(request: Request, result: Result) -> int:
    candidate = request.query_params.get("candidate")
    if not candidate:
        return result.best or 0
    if candidate not in map(str, range(len(result.candidates))):
        raise ParsegradeError("candidate-not-found", "This result has no such candidate.")
    return int(candidate)


async def _page(
    request: Request,
    result: Result,
    draft: ReviewDraft | None = None,
    status: int = 200,
    **more: object,
) -> Response:
    queue, root = queue_of(request), root_of(request)
    context = await asyncio.to_thread(_context, result, _choose(request, result), draft)
    return await render(
        request,
        "result.html",
        status,
        queue=QUEUES.get(queue.get("queue", "")),
        queue_query=queue,
        link=lambda **changes: root + _address(result, queue | changes),
        following=root + address_after(result, queue),
        **context,
        **more,
    )


def _context(result: Result, shown: int, draft: ReviewDraft | None) -> dict[str, Any]:
    context: dict[str, Any] = {"result": result, "shown": shown}
    best, trees = result.best_candidate, [tree_of(each) for each in result.candidates]
    best_tree = tree_of(best)

    def can_stand_in(tree: Tree | None, scheme: str | None) -> bool:
        """A review is scored against the best candidate, so it must share its words and scheme."""
        if not (best and best_tree and tree):
            return False
        return scheme == best.scheme and not find_mismatch(best_tree, tree)

    context["differences"] = [changes(tree, best_tree) for tree in trees]
    context["pickable"] = [
        can_stand_in(t, c.scheme) for t, c in zip(trees, result.candidates, strict=True)
    ]
    candidate = context["candidate"] = result.candidates[shown] if result.candidates else None
    if candidate is None or (tree := trees[shown]) is None:
        return context
    drawn = tree
    if candidate is best:
        draft = draft or read_draft(result.review.parse if result.review else best.parse, best)
        drawn = draft.tree or tree
        context |= _draft_context(draft, drawn, tree, best)
    context["diagram"] = diagram(drawn, against=best_tree, grades=candidate)
    context["findings"] = ranked_findings(candidate)
    context["passages"] = passages(candidate, result.text)
    for name, offered, scheme in (
        ("repair", candidate.repaired, candidate.scheme),
        ("consensus", result.consensus, best.scheme if best else None),
    ):
        if offered and (other := tree_in(offered.parse)):
            context[name] = vars(offered) | {
                "diagram": diagram(other, against=tree),
                "changes": changes(other, tree),
                "can_stand_in": can_stand_in(other, scheme),
            }
    return context


def _draft_context(
    draft: ReviewDraft, drawn: Tree, tree: Tree, best: GradedCandidate
) -> dict[str, Any]:
    edits = changes(drawn, tree)
    context: dict[str, Any] = {
        "draft": draft,
        "edits": edits if edits and (edits.added or edits.removed) else None,
        "has_fix": lambda finding: has_fix(finding, draft, best),
    }
    if isinstance(drawn, DependencyTree) and draft.tree:
        # Some schemes write the root's label in capitals; only the tree's own spelling is offered.
        known = {label for label in LABELS.get(best.scheme or "", ()) if label.lower() != "root"}
        context |= {"arcs": drawn, "labels": sorted(known.union(drawn.deprels), key=str.lower)}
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
