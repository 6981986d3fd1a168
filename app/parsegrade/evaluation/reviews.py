"""Reviewed results as parses beside their gold trees."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from pydantic import ValidationError

from parsegrade.client import Client
from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.gold import Judged
from parsegrade.formats.decoding import read_lines
from parsegrade.formats.limits import TRUSTED
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.records import Result
from parsegrade.syntax.sentences import Sentence


def read_reviews(source: str) -> Iterator[Judged]:
    """Each reviewed result's candidates, the best first, with the reviewer's tree as gold.

    `source` is the path of a JSON Lines export, or a service's URL. The URL's query holds filters,
    as in `http://host/?label=monday`, and its key is the first in PARSEGRADE_API_KEYS.
    """
    is_url = source.lower().startswith(("http://", "https://"))
    for result in _fetch(source) if is_url else _read_export(source):
        if result.review is None:
            continue
        gold = read_candidate(result.review.parse, limits=TRUSTED)
        if gold.tree is None:
            raise ParsegradeError("bad-gold", f"the review of result {result.id}: {gold.error}")
        best_first = sorted(result.candidates, key=lambda each: each is not result.best_candidate)
        candidates = tuple(
            replace(read_candidate(c.parse, limits=TRUSTED), source=c.source, scheme=c.scheme)
            for c in best_first
        )
        yield Judged(Sentence(candidates, result.sentence_id, result.text), gold.tree)


def _fetch(url: str) -> Iterator[Result]:
    address, _, query = url.partition("?")
    filters: Any = dict(parse_qsl(query))
    key = os.environ.get("PARSEGRADE_API_KEYS", "").partition(",")[0].strip()
    with Client(address, api_key=key or None) as client:
        yield from client.reviews(**filters)


def _read_export(path: str) -> Iterator[Result]:
    for number, line in enumerate(read_lines(Path(path)), 1):
        try:
            if line.strip():
                yield Result.model_validate_json(line)
        except ValidationError:
            raise ParsegradeError(
                "not-an-export",
                f"{path}, line {number}: this is not a stored result; give a service's URL, or a "
                "file from its /results/export?reviewed=true",
            ) from None
