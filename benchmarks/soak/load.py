"""Clients that submit and review, and remember what the service promised them."""

import json
import random
import threading
import time
from collections import Counter
from contextlib import suppress
from typing import Any

import httpx

from tests.api.bodies import request_of

_PARSE = "(S (NP (PRP She)) (VP (VBD ate) (NP (NN pizza)) (PP (IN with) (NP (DT a) (NN fork)))))"
_CORRECTION = (
    "(S (NP (PRP She)) (VP (VBD ate) (NP (NP (NN pizza)) (PP (IN with) (NP (DT a) (NN fork))))))"
)
_ATTEMPTS = 200
_MOST_JOBS = 100_000


class Load:
    def __init__(self, urls: list[str], key: str) -> None:
        self.jobs: dict[str, list[str]] = {}
        """The ids of the sentences of each job that was accepted."""
        self.reviews: dict[str, bool] = {}
        """`correct`, for each result whose review was acknowledged."""
        self.replies: list[int | None] = []
        self.sending = threading.Event()
        self.stopped = threading.Event()
        self._urls = urls
        headers = {"Authorization": f"Bearer {key}"}
        self._http = httpx.Client(headers=headers, timeout=4, trust_env=False)

    def run(self, seed: str, pause: float) -> None:
        """Be one client, until stopped."""
        rng = random.Random(seed)
        for number in range(_MOST_JOBS):
            if self.stopped.wait(rng.uniform(0, 2 * pause)):
                return
            name = f"{seed}-{number}"
            ids = [f"{name}-{place}" for place in range(rng.randint(1, 12))]
            query, correct = {"wait": rng.choice([0, 2])}, rng.random() < 0.5
            self.sending.set()
            reply = self.request(
                "POST",
                "/assess",
                params=query,
                json=request_of(ids, _PARSE),
                headers={"Idempotency-Key": name},
            ).json()
            self.jobs[reply["job"]["id"]] = ids
            for result in reply["results"][:2]:
                if result["best"] is not None:
                    review = {"correct": True} if correct else {"parse": _CORRECTION}
                    self.request("PUT", f"/results/{result['id']}/review", json=review)
                    self.reviews[result["id"]] = correct

    def request(self, method: str, path: str, **arguments: Any) -> httpx.Response:
        """Send it to one server and then the other, until one of them takes it."""
        for attempt in range(len(self.replies), len(self.replies) + _ATTEMPTS):
            reply = None
            with suppress(httpx.TransportError):
                url = self._urls[attempt % len(self._urls)] + path
                reply = self._http.request(method, url, **arguments)
            self.replies.append(reply and reply.status_code)
            if reply and not reply.is_server_error:
                return reply.raise_for_status()
            time.sleep(0.3)
        raise TimeoutError(f"no server took {method} {path} in {_ATTEMPTS} attempts")

    def audit(self) -> dict[str, int]:
        """What is wrong with the stored results. Every count should be 0."""
        stored = self.stored()
        sent = Counter((job, name) for job, names in self.jobs.items() for name in names)
        found = Counter((result["job_id"], result["sentence_id"]) for result in stored)
        reviewed = {each["id"]: each["review"]["correct"] for each in stored if each.get("review")}
        return {
            "Sentences with no result": (sent - found).total(),
            "Results too many": (found - sent).total(),
            "Reviews lost or changed": len(self.reviews.items() - reviewed.items()),
            "Server errors other than 503": sum(
                status >= 500 and status != 503 for status in filter(None, self.replies)
            ),
        }

    def stored(self) -> list[dict[str, Any]]:
        lines = self.request("GET", "/results/export", timeout=120).iter_lines()
        return [json.loads(line) for line in lines]
