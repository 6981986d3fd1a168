"""A client for the service."""

import json
import random
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any, Literal, Self, TypedDict, Unpack
from urllib.parse import quote

import httpx

from parsegrade.errors import ParsegradeError
from parsegrade.formats.objects import as_sentences
from parsegrade.grading.options import Options
from parsegrade.grading.records import Estimate, ParserComparison, Review, RunSummary
from parsegrade.grading.records import Result as Result
from parsegrade.grading.results import Problem, Verdict
from parsegrade.syntax.sentences import Sentence

_SENTENCES_A_JOB = 5_000
_BYTES_A_JOB = 4 << 20
_PAGE = 500
_WAIT = 30
_JSON = {"Content-Type": "application/json"}
_PASSING_STATUSES = frozenset({429, 502, 503, 504})


class Filters(TypedDict, total=False):
    """The filters of `GET /results`."""

    job_id: str
    label: str
    doc_id: str
    source: str
    verdict: Verdict
    finding: str
    min_grade: float
    max_grade: float
    min_p_correct: float
    max_p_correct: float
    reviewed: bool
    sampled: bool
    since: datetime
    until: datetime
    q: str
    sort: Literal[
        "created_at",
        "-created_at",
        "grade",
        "-grade",
        "p_correct",
        "-p_correct",
        "certainty",
        "random",
    ]
    seed: int


class Client:
    """Every failure is a `ParsegradeError`; a refusal has the service's own `code`.

    A request that fails for a passing cause is sent again, up to `retries` times.
    """

    def __init__(
        self, url: str = "http://127.0.0.1:8000", *, api_key: str | None = None, retries: int = 6
    ) -> None:
        self._retries = retries
        self._http = httpx.Client(
            base_url=url,
            headers={"Authorization": f"Bearer {api_key}"} if api_key else None,
            timeout=httpx.Timeout(2 * _WAIT, connect=10),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def assess(
        self,
        parses: object,
        options: Options | None = None,
        *,
        model: str | None = None,
        label: str | None = None,
        source: str | None = None,
        timeout: float | None = None,
    ) -> list[Result]:
        """Grade anything that `Assessor.assess` takes: a result a sentence, in order.

        A large input becomes several jobs. `timeout` is the seconds to wait for each to finish.
        """
        query = {"model": model, "label": label, "source": source}
        query |= options.model_dump(exclude_defaults=True) if options else {}
        query = {name: value for name, value in query.items() if value is not None}
        sentences = list(as_sentences(parses))
        results = [each for part in _parts(sentences) for each in self._run(part, query, timeout)]
        for sentence, result in zip(sentences, results, strict=True):
            _keep_own_errors(sentence, result)
        return results

    def results(self, **filters: Unpack[Filters]) -> Iterator[Result]:
        """Stored results, fetched a page at a time as they are needed."""
        return (Result.model_validate(each) for each in self._items("results", _query(filters)))

    def runs(self, label: str | None = None) -> Iterator[RunSummary]:
        """Jobs, newest first, each with its mean grade and whether that has drifted."""
        query = {} if label is None else {"label": label}
        return (RunSummary.model_validate(each) for each in self._items("jobs", query))

    def result(self, result_id: str) -> Result:
        return Result.model_validate(self._request("GET", _path(result_id)))

    def review(
        self, result_id: str, parse: str | None = None, *, random: bool | None = None
    ) -> Review:
        """Store the right tree for a result, or with no `parse`, that its best candidate is right.

        Pass `random=False` for a result that was picked, to keep it out of the estimate.
        """
        body = json.dumps({"correct": parse is None, "parse": parse, "random": random})
        reply = self._request("PUT", f"{_path(result_id)}/review", content=body, headers=_JSON)
        return Review.model_validate(reply)

    def delete_review(self, result_id: str) -> None:
        self._request("DELETE", f"{_path(result_id)}/review")

    def reviews(self, **filters: Unpack[Filters]) -> Iterator[Result]:
        """The results that have a `review`."""
        filters["reviewed"] = True
        return self.results(**filters)

    def estimate(self, **filters: Unpack[Filters]) -> Estimate:
        """The accuracy of the matching results, corrected with their random reviews."""
        reply = self._request("GET", "results/estimate", params=_query(filters))
        return Estimate.model_validate(reply)

    def compare(self, a: str, b: str, *, limit: int = 10) -> ParserComparison:
        """The run labelled `b` against that labelled `a`, with at most `limit` disagreements."""
        reply = self._request("GET", "results/compare", params={"a": a, "b": b, "limit": limit})
        return ParserComparison.model_validate(reply)

    def _items(self, path: str, query: dict[str, Any]) -> Iterator[object]:
        query = {"limit": _PAGE} | query
        while True:
            page = self._request("GET", path, params=query)
            yield from page["items"]
            if not page["next"]:
                return
            query["cursor"] = page["next"]

    def _run(self, part: list[bytes], query: dict[str, Any], timeout: float | None) -> list[Result]:
        started = time.monotonic()
        try:
            # Retries share the key, so a request that did arrive does not become a second job.
            reply = self._request(
                "POST",
                "assess",
                params={**query, "wait": _WAIT if timeout is None else min(timeout, _WAIT)},
                content=b'{"sentences":[' + b",".join(part) + b"]}",
                headers=_JSON | {"Idempotency-Key": uuid.uuid4().hex},
            )
        except ParsegradeError as error:
            is_too_big = error.code.endswith("-too-large") or error.code.startswith("too-many-")
            if not is_too_big or len(part) == 1:
                raise
            halves = part[: len(part) // 2], part[len(part) // 2 :]
            return [result for half in halves for result in self._run(half, query, timeout)]
        if len(reply["results"]) == len(part):
            return [Result.model_validate(result) for result in reply["results"]]
        job = reply["job"]
        self._wait(job, None if timeout is None else started + timeout)
        results = list(self.results(job_id=job["id"], sort="created_at"))
        if len(results) != len(part):
            raise ParsegradeError("job-not-found", f"job {job['id']} was deleted while it was read")
        return results

    def _wait(self, job: dict[str, Any], deadline: float | None) -> None:
        pause = 0.1
        while job["status"] != "done":
            progress = f"job {job['id']} has graded {job['done']} of {job['total']} sentences"
            if job["status"] == "failed":
                raise ParsegradeError("job-failed", f"{progress} and failed; see the service's log")
            if deadline is not None and time.monotonic() >= deadline:
                raise ParsegradeError("timeout", f"{progress} and goes on; fetch it by its job_id")
            time.sleep(pause)
            pause = min(pause * 1.5, 2)
            job = self._request("GET", f"jobs/{job['id']}")

    def _request(self, method: str, path: str, **arguments: Any) -> Any:
        try:
            return _read(self._send(self._http.build_request(method, path, **arguments)))
        except httpx.TransportError as error:
            raise self._unreachable(error) from None

    def _send(self, request: httpx.Request) -> httpx.Response:
        for attempt in range(self._retries):
            pause = min(0.5 * 2**attempt, 30) * random.uniform(0.5, 1)
            with suppress(httpx.NetworkError, httpx.TimeoutException, httpx.RemoteProtocolError):
                response = self._http.send(request)
                if response.status_code not in _PASSING_STATUSES:
                    return response
                if (asked := response.headers.get("Retry-After", "")).isdecimal():
                    pause = int(asked)
            time.sleep(pause)
        return self._http.send(request)

    def _unreachable(self, error: httpx.TransportError) -> ParsegradeError:
        # A malformed header's error quotes it, and that header would be the key.
        cause = "the API key is malformed" if isinstance(error, httpx.LocalProtocolError) else error
        address = self._http.base_url.copy_with(userinfo=b"")
        return ParsegradeError("unreachable", f"no answer from {address}: {cause}")


def _path(result_id: str) -> str:
    return f"results/{quote(result_id, safe='')}"


def _query(filters: Filters) -> dict[str, Any]:
    return {
        name: value.isoformat() if isinstance(value, datetime) else value
        for name, value in filters.items()
        if value is not None
    }


def _read(response: httpx.Response) -> Any:
    if response.status_code == httpx.codes.NO_CONTENT:
        return None
    try:
        body = response.json()
        if response.is_success:
            return body
        raise ParsegradeError(body["code"], body["detail"])
    except (ValueError, KeyError, TypeError):
        if response.status_code == httpx.codes.REQUEST_ENTITY_TOO_LARGE:
            size = len(response.request.content)
            message = f"a proxy refused a request of {size:,} bytes; raise its limit on bodies"
            raise ParsegradeError("body-too-large", message) from None
        raise ParsegradeError(
            "bad-reply",
            f"{response.url.path} answered {response.status_code} {response.reason_phrase}, "
            "and not as Parsegrade does; check the address",
        ) from None


def _keep_own_errors(sentence: Sentence, result: Result) -> None:
    """The service saw a broken parse alone; the error found here gives its place in the input."""
    known = {warning.code for warning in result.warnings}
    result.warnings += [
        Problem(code=w.code, message=w.message) for w in sentence.warnings if w.code not in known
    ]
    for candidate, graded in zip(sentence.candidates, result.candidates, strict=False):
        if candidate.error and graded.error:
            graded.error = Problem(code=candidate.error.code, message=candidate.error.message)


def _parts(sentences: Iterable[Sentence]) -> Iterator[list[bytes]]:
    """The JSON of each sentence, a job's worth at a time."""
    part: list[bytes] = []
    size = 0
    for sentence in sentences:
        candidates = [
            {"parse": candidate.parse, "source": candidate.source, "score": candidate.score}
            for candidate in sentence.candidates
        ]
        fields: dict[str, object] = {
            "id": sentence.id,
            "text": sentence.text,
            "candidates": candidates,
        }
        queries = [
            {"id": query.id} | ({"chars": query.chars} if query.chars else {"words": query.words})
            for query in sentence.queries
        ]
        optional = {
            "doc_id": sentence.doc_id,
            "meta": sentence.meta,
            "start_char": sentence.start_char,
            "queries": queries or None,
        }
        fields |= {name: value for name, value in optional.items() if value is not None}
        encoded = json.dumps(fields).encode()
        if part and (len(part) == _SENTENCES_A_JOB or size + len(encoded) > _BYTES_A_JOB):
            yield part
            part, size = [], 0
        part.append(encoded)
        size += len(encoded)
    if part:
        yield part
