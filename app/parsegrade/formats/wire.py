"""Sentences as JSON and back, for a job that waits. A tree travels as its text."""

from typing import Any

from parsegrade.errors import ParsegradeError
from parsegrade.formats import brackets, conll
from parsegrade.syntax.sentences import Candidate, Query, Sentence

VERSION = 1
"""A field that is added is optional, so that old and new workers can share a queue."""

_PLAIN_FIELDS = ("doc_id", "meta", "start_char")


def dump_sentence(sentence: Sentence) -> dict[str, Any]:
    candidates = [
        {
            "parse": candidate.parse,
            "kind": candidate.kind,
            "error": _dump_error(candidate.error),
            "source": candidate.source,
            "score": candidate.score,
            "scheme": candidate.scheme,
            "rival_scheme": candidate.rival_scheme,
        }
        for candidate in sentence.candidates
    ]
    queries = [
        {"id": each.id, "words": each.words, "chars": each.chars, "error": _dump_error(each.error)}
        for each in sentence.queries
    ]
    return (
        {"version": VERSION, "id": sentence.id, "text": sentence.text, "candidates": candidates}
        | {name: getattr(sentence, name) for name in _PLAIN_FIELDS}
        | {"queries": queries, "warnings": list(map(_dump_error, sentence.warnings))}
    )


def load_sentence(data: dict[str, Any]) -> Sentence:
    try:
        if data["version"] != VERSION:
            raise ParsegradeError(
                "unknown-version",
                f"a stored sentence has version {data['version']}, and this Parsegrade reads "
                f"version {VERSION}; upgrade it",
            )
        return Sentence(
            tuple(map(_load_candidate, data["candidates"])),
            data["id"],
            data["text"],
            queries=tuple(map(_load_query, data.get("queries", ()))),
            warnings=tuple(ParsegradeError(*each) for each in data.get("warnings", ())),
            **{name: data.get(name) for name in _PLAIN_FIELDS},
        )
    except (KeyError, TypeError, ValueError) as error:
        message = f"a stored sentence is damaged ({error!r}); submit it again"
        raise ParsegradeError("damaged-sentence", message) from error


def _load_candidate(data: dict[str, Any]) -> Candidate:
    parse, kind = data["parse"], data["kind"]
    tree = kind and (conll.read_tree(parse) if kind == "dependency" else brackets.read_tree(parse))
    error = data["error"] and ParsegradeError(*data["error"])
    schemes = data["scheme"], data.get("rival_scheme")
    return Candidate(parse, tree, error, data["source"], data["score"], *schemes)


def _load_query(data: dict[str, Any]) -> Query:
    chars = tuple((start, end) for start, end in data["chars"])
    error = data["error"] and ParsegradeError(*data["error"])
    return Query(data["id"], tuple(data["words"]), chars, error)


def _dump_error(error: ParsegradeError | None) -> list[str] | None:
    return [error.code, error.message] if error else None
