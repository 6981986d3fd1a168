"""Stored results: by the page, one by one, in sum and in bulk."""

import json
from collections.abc import Iterable, Iterator
from typing import Annotated, Literal, TypeAlias

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, ConfigDict, Field

from parsegrade.api.problems import problems
from parsegrade.api.service import ServiceDep
from parsegrade.grading.records import Estimate, ParserComparison, Result
from parsegrade.output.gold import write_gold
from parsegrade.output.writers import write
from parsegrade.store import browsing
from parsegrade.store.accuracy import compare_labels, estimate_accuracy
from parsegrade.store.browsing import Sort
from parsegrade.store.browsing_filters import Filters
from parsegrade.store.browsing_summary import Summary, summarise
from parsegrade.syntax.trees import Kind

router = APIRouter(prefix="/results", tags=["results"], responses=problems(422))

ExportFormat: TypeAlias = Literal[
    "jsonl", "csv", "conllu", "brackets", "gold-conllu", "gold-brackets"
]

_MEDIA_TYPES: dict[ExportFormat, str] = {
    "jsonl": "application/x-ndjson",
    "csv": "text/csv",
    "conllu": "text/plain",
    "brackets": "text/plain",
    "gold-conllu": "text/plain",
    "gold-brackets": "text/plain",
}
_CHUNK_BYTES = 256 * 1024


class SortedQuery(Filters):
    sort: Sort = Field(
        "created_at",
        description="A `-` reverses. Time keeps a request's order; `grade` puts the worst first, "
        "and `certainty` those whose `p_correct` is nearest to a half.",
    )
    seed: int = Field(0, ge=0, lt=2**63, description="Chooses the order of `sort=random`.")


class PageQuery(SortedQuery):
    limit: int = Field(50, ge=1, le=500)
    cursor: str | None = Field(None, description="The `next` of the page before.")


class ExportQuery(SortedQuery):
    format: ExportFormat = Field("jsonl", description="The `gold-` formats hold reviewers' trees.")


class CompareQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    a: str = Field(description="The label of the old run.")
    b: str = Field(description="The label of the new run.")
    limit: int = Field(10, ge=0, le=100, description="How many disagreements to give.")


class ResultPage(BaseModel):
    items: list[Result]
    next: str | None = Field(description="The `cursor` of the next page; null on the last.")


@router.get("", response_model=ResultPage, responses=problems(400))
async def list_results(service: ServiceDep, query: Annotated[PageQuery, Query()]) -> Response:
    """A page of results. The filters look at each result's best candidate."""
    body = await service.query(
        lambda connection: _page_json(
            browsing.read_page(connection, query, query.sort, query.limit, query.cursor, query.seed)
        )
    )
    return Response(body, media_type="application/json")


@router.get("/summary")
async def summarise_results(service: ServiceDep, filters: Annotated[Filters, Query()]) -> Summary:
    """Totals, a histogram of grades, means by source and by day, and the commonest findings."""
    return await service.query(summarise, filters)


@router.get("/estimate")
async def estimate_results(service: ServiceDep, filters: Annotated[Filters, Query()]) -> Estimate:
    """The true LAS or F1, from the grades and a random sample of reviews."""
    return await service.query(estimate_accuracy, filters)


@router.get("/compare", responses=problems(404))
async def compare_results(
    service: ServiceDep, query: Annotated[CompareQuery, Query()]
) -> ParserComparison:
    """Run `b` against run `a`, on the sentences that both have."""
    return await service.query(compare_labels, query.a, query.b, query.limit)


@router.get(
    "/export",
    response_class=StreamingResponse,
    responses={200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}},
)
async def export_results(service: ServiceDep, query: Annotated[ExportQuery, Query()]) -> Response:
    """Every matching result, streamed as a file."""
    if query.format.startswith("gold-") and query.reviewed is None:
        query = query.model_copy(update={"reviewed": True})
    # Read before the reply starts, so that a failure can still have its status.
    first = await service.query(browsing.read_page, query, query.sort, 1, None, query.seed)
    documents = browsing.read_on(service.engine, first, query, query.sort, query.seed)
    suffix = query.format.replace("-", ".").replace("brackets", "mrg")
    return StreamingResponse(
        _chunks(_written(documents, query.format)),
        media_type=_MEDIA_TYPES[query.format],
        headers={"Content-Disposition": f'attachment; filename="results.{suffix}"'},
    )


@router.get("/{id}", response_model=Result, responses=problems(404))
async def read_result(id: str, service: ServiceDep) -> Response:  # noqa: A002
    """One result."""
    return Response(await service.query(browsing.read_result, id), media_type="application/json")


def _page_json(page: browsing.Page) -> bytes:
    return b'{"items":[%b],"next":%b}' % (b",".join(page), json.dumps(page.next).encode())


def _written(documents: Iterable[bytes], name: ExportFormat) -> Iterator[bytes]:
    if name == "jsonl":
        return map(_json_line, documents)
    results = map(Result.model_validate_json, documents)
    if name.startswith("gold-"):
        kind: Kind = "dependency" if name == "gold-conllu" else "constituency"
        return map(str.encode, write_gold(results, kind))
    return map(str.encode, write(results, name))


def _json_line(document: bytes) -> bytes:
    if document.isascii():  # nothing for the writer to escape, so no need to parse it
        return document + b"\n"
    return next(write([Result.model_validate_json(document)], "jsonl")).encode()


def _chunks(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Each chunk costs a hop between threads, so they should be few."""
    chunk = bytearray()
    for piece in pieces:
        chunk += piece
        if len(chunk) >= _CHUNK_BYTES:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk)
