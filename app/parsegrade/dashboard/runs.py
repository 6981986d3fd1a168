"""The list of runs, and two of them side by side."""

import asyncio

from fastapi import Request, Response

from parsegrade.api.service import ServiceDep
from parsegrade.dashboard.diagrams import Diagram, diagram, tree_in
from parsegrade.dashboard.pages import page_router
from parsegrade.dashboard.rendering import render
from parsegrade.evaluation.comparison import CAVEAT, conclusion
from parsegrade.grading.records import Disagreement
from parsegrade.output.scripts import isolate
from parsegrade.store.accuracy import compare_labels
from parsegrade.store.runs import read_runs

router = page_router()

_ROWS = 25
_DISAGREEMENTS = 10


@router.get("/runs")
async def runs(request: Request, service: ServiceDep, cursor: str = "") -> Response:
    page = await service.query(read_runs, _ROWS, cursor)
    labels = list(dict.fromkeys(run.label for run in page.items if run.label))
    return await render(request, "runs.html", runs=page.items, next_cursor=page.next, labels=labels)


@router.get("/compare")
async def compare(request: Request, service: ServiceDep, a: str = "", b: str = "") -> Response:
    comparison = await service.query(compare_labels, a, b, _DISAGREEMENTS)
    return await render(
        request,
        "compare.html",
        a=a,
        b=b,
        comparison=comparison,
        conclusion=conclusion(comparison, isolate(a), isolate(b)),
        caveat=CAVEAT,
        diagrams=await asyncio.to_thread(list, map(_side_by_side, comparison.disagreements)),
    )


def _side_by_side(pair: Disagreement) -> list[Diagram | None]:
    a, b = (tree_in(pair.a.parse), tree_in(pair.b.parse))
    return [diagram(tree, against=other) if tree else None for tree, other in ((a, b), (b, a))]
