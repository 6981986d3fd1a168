"""Sentences as JSON and back, for a job that waits. A tree travels as its text."""

from typing import Any

from parsegrade.errors import ParsegradeError
from parsegrade.formats import brackets, conll
from parsegrade.syntax.sentences import Candidate, Sentence

VERSION = 1


def dump_sentence(sentence: Sentence) -> dict[str, Any]:
    candidates = [
        {
            "parse": candidate.parse,
            "kind": candidate.kind,
            "error": candidate.error and [candidate.error.code, candidate.error.message],
            "source": candidate.source,
            "score": candidate.score,
            "scheme": candidate.scheme,
        }
        for candidate in sentence.candidates
    ]
    return {"version": VERSION, "id": sentence.id, "text": sentence.text, "candidates": candidates}


def load_sentence(data: dict[str, Any]) -> Sentence:
    try:
        if data["version"] != VERSION:
            raise ParsegradeError(
                "unknown-version",
                f"a stored sentence has version {data['version']}, and this Parsegrade reads "
                f"version {VERSION}; upgrade it",
            )
        return Sentence(tuple(map(_load_candidate, data["candidates"])), data["id"], data["text"])
    except (KeyError, TypeError) as error:
        message = f"a stored sentence is damaged ({error!r}); submit it again"
        raise ParsegradeError("damaged-sentence", message) from error


def _load_candidate(data: dict[str, Any]) -> Candidate:
    parse, kind = data["parse"], data["kind"]
    tree = kind and (conll.read_tree(parse) if kind == "dependency" else brackets.read_tree(parse))
    error = data["error"] and ParsegradeError(*data["error"])
    return Candidate(parse, tree, error, data["source"], data["score"], data["scheme"])
