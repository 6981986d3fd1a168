"""Storing results, and reading them back as the JSON that they were stored as."""

import json
import secrets
import zlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from pydantic_core import PydanticSerializationError
from sqlalchemy import Connection, Row, bindparam, insert, select

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
from parsegrade.grading.records import Result as Result
from parsegrade.grading.results import Assessment
from parsegrade.store.jobs import Job
from parsegrade.store.tables import (
    DRAWS,
    MAX_NAME,
    POSITION_BITS,
    documents,
    findings,
    grade_sums,
    results,
    reviews,
)

SECONDS_A_DAY = 86_400


DOCUMENTS = select(documents.c.seq, documents.c.document, reviews.c.review).outerjoin_from(
    documents, reviews, reviews.c.seq == documents.c.seq
)
"""Rows for `inflate`."""

_RANGE = DOCUMENTS.where(documents.c.seq.between(bindparam("first"), bindparam("last")))
_RANGE = _RANGE.order_by(documents.c.seq)


class ResultRows:
    """The rows for a job's sentences from `start` on, made before any lock is taken."""

    def __init__(self, job: Job, start: int, assessments: Sequence[Assessment]) -> None:
        self._results: list[dict[str, Any]] = []
        self._documents: list[dict[str, Any]] = []
        self._findings: list[dict[str, Any]] = []
        shared: dict[str, Any] = {
            "job_id": job.id,
            "label": job.label,
            "created_at": job.created_at,
        }
        for position, assessment in enumerate(assessments, start):
            result = Result.model_construct(id=f"{job.id}-{position}", **shared, **vars(assessment))
            seq = _seq(job, position)
            columns = _columns(result)
            self._results.append({"seq": seq, **shared, **columns})
            self._documents.append({"seq": seq, "document": _deflate(result)})
            self._findings += [
                {"seq": seq, "code": code, "created_at": job.created_at}
                for code in columns["findings"].split()
            ]

    def insert(self, connection: Connection) -> None:
        connection.execute(insert(results), self._results)
        connection.execute(insert(documents), self._documents)
        if self._findings:
            connection.execute(insert(findings), self._findings)
        if sums := _grade_sums(self._results):
            connection.execute(insert(grade_sums), sums)


def inflate(row: Row[int, bytes, str]) -> bytes:
    """The JSON of a `Result`, from a row of `DOCUMENTS`."""
    document = zlib.decompress(row.document)
    return b'%b,"review":%b}' % (document[:-1], row.review.encode()) if row.review else document


def result_not_found() -> ParsegradeError:
    message = "No result has this id. Its job may have been deleted."
    return ParsegradeError("result-not-found", message)


def read_results(connection: Connection, job: Job, start: int, stop: int) -> list[bytes]:
    """The JSON of a job's results at the positions `start` to `stop`, end excluded."""
    ends = {"first": _seq(job, start), "last": _seq(job, stop - 1)}
    return list(map(inflate, connection.execute(_RANGE, ends)))


def _seq(job: Job, position: int) -> int:
    return (job.number << POSITION_BITS) + position


def _columns(result: Result) -> dict[str, Any]:
    shown = result.best_candidate or next(iter(result.candidates), None)
    return {
        "id": result.id,
        "day": int(result.created_at.timestamp() // SECONDS_A_DAY),
        "source": storable(shown.source[:MAX_NAME]) if shown and shown.source else None,
        "verdict": shown.verdict if shown else "invalid",
        "grade": shown.grade if shown and shown.grade is not None else -1,
        "findings": " ".join(sorted({finding.code for finding in shown.findings} if shown else ())),
        "search": storable(result.text.casefold()),
        "doc_id": storable(result.doc_id[:MAX_NAME]) if result.doc_id else None,
        "p_correct": shown.p_correct if shown and shown.p_correct is not None else -1,
        "size": len(shown.constituents or shown.words) if shown else 0,
        "draw": secrets.randbelow(DRAWS),
    }


def _grade_sums(rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    sums: dict[str | None, dict[str, Any]] = {}
    for row in (row for row in rows if row["grade"] >= 0):
        keys = {name: row[name] for name in ("seq", "job_id", "source")}
        summed = sums.setdefault(row["source"], keys | {"graded": 0, "grades": 0, "squares": 0})
        summed["graded"] += 1
        summed["grades"] += row["grade"]
        summed["squares"] += row["grade"] ** 2
    return list(sums.values())


def _deflate(result: Result) -> bytes:
    try:
        document = result.model_dump_json()
    except PydanticSerializationError:  # a lone surrogate, which UTF-8 cannot hold
        fields = result.model_dump()
        document = storable(json.dumps(fields, ensure_ascii=False, default=datetime.isoformat))
    return zlib.compress(document.encode(), level=1)
