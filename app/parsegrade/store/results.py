"""Storing results, and reading them back as the JSON that they were stored as."""

import json
import zlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from pydantic import Field
from pydantic_core import PydanticSerializationError
from sqlalchemy import Connection, insert, select

from parsegrade.formats.characters import storable
from parsegrade.grading.results import Assessment
from parsegrade.store.jobs import Job
from parsegrade.store.tables import MAX_NAME, POSITION_BITS, documents, findings, results

SECONDS_A_DAY = 86_400


class Result(Assessment):
    """A graded sentence, as the service keeps it."""

    id: str
    job_id: str
    label: str | None = Field(None, description="The name given to the run.")
    created_at: datetime = Field(description="When the job was accepted.")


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


def inflate(document: bytes) -> bytes:
    """The JSON of a `Result`, from its row of `documents`."""
    return zlib.decompress(document)


def read_results(connection: Connection, job: Job, start: int, stop: int) -> list[bytes]:
    """The JSON of a job's results at the positions `start` to `stop`, end excluded."""
    within = documents.c.seq.between(_seq(job, start), _seq(job, stop - 1))
    query = select(documents.c.document).where(within).order_by(documents.c.seq)
    return [inflate(document) for document in connection.scalars(query)]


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
    }


def _deflate(result: Result) -> bytes:
    try:
        document = result.model_dump_json()
    except PydanticSerializationError:  # a lone surrogate, which UTF-8 cannot hold
        fields = result.model_dump()
        document = storable(json.dumps(fields, ensure_ascii=False, default=datetime.isoformat))
    return zlib.compress(document.encode(), level=1)
