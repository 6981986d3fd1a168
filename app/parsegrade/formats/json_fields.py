"""What a record may say beside its parses: `doc_id`, `meta`, `start_char` and `queries`."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, TypeGuard

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import storable
from parsegrade.formats.limits import MOST_META_BYTES, MOST_META_LEVELS, MOST_QUERIES
from parsegrade.syntax.sentences import Query, Sentence

_MOST_QUERY_PARTS = 400


def read_fields(record: Mapping[str, Any], place: str) -> dict[str, Any]:
    """As fields of a `Sentence`. One of the wrong type may mean something else to its sender, so
    it is only warned of."""
    fields: dict[str, Any] = {}
    warnings: list[ParsegradeError] = []
    for key, wanted in ("doc_id", "a string"), ("meta", "an object"), ("start_char", "an offset"):
        if (value := record.get(key)) is None:
            continue
        if key == "doc_id" and (name := _name(value)) is not None:
            fields[key] = name
        elif key == "meta" and isinstance(value, Mapping):
            fields[key] = _read_meta(value, place, warnings)
        elif key == "start_char" and _is_count(value):
            fields[key] = int(value)
        else:
            message = f"{place}: `{key}` is not kept, as it must be {wanted}"
            warnings.append(ParsegradeError("field-ignored", message))
    if (queries := record.get("queries")) is not None:
        fields["queries"] = _read_queries(queries, place)
    return fields | {"warnings": tuple(warnings)} if warnings else fields


def with_fields(sentence: Sentence, fields: dict[str, Any]) -> Sentence:
    if "warnings" in fields:
        fields = fields | {"warnings": sentence.warnings + fields["warnings"]}
    return replace(sentence, **fields) if fields else sentence


def _name(value: object) -> str | None:
    is_number = isinstance(value, Integral) and not isinstance(value, bool)
    return storable(str(value)) if is_number or isinstance(value, str) else None


def _is_count(value: object) -> TypeGuard[int]:
    return isinstance(value, Integral) and not isinstance(value, bool) and 0 <= int(value) < 2**31


def _read_meta(meta: Mapping[str, Any], place: str, warnings: list[ParsegradeError]) -> Any:
    """A copy that any JSON library and database can hold."""
    values, is_changed = 0, False

    def too_large(cause: str) -> ParsegradeError:
        return ParsegradeError("bad-field", f"{place}: `meta` {cause}; send a key to it instead")

    def copy(value: Any, depth: int) -> Any:
        nonlocal values, is_changed
        if (values := values + 1) > MOST_META_BYTES:
            raise too_large(f"is over {MOST_META_BYTES:,} bytes as JSON")
        if isinstance(value, Mapping | list | tuple):
            if depth > MOST_META_LEVELS:
                raise too_large(f"nests deeper than {MOST_META_LEVELS} levels")
            if isinstance(value, Mapping):
                return {copy(str(key), 0): copy(item, depth + 1) for key, item in value.items()}
            return [copy(item, depth + 1) for item in value]
        if value is None or isinstance(value, bool):
            return value
        if isinstance(value, Integral):
            return int(value)
        if isinstance(value, Real):
            is_changed |= not math.isfinite(value)
            return float(value) if math.isfinite(value) else None
        is_changed |= (text := storable(str(value))) != value
        return text

    kept = copy(meta, 1)
    if len(json.dumps(kept, ensure_ascii=False, separators=(",", ":")).encode()) > MOST_META_BYTES:
        raise too_large(f"is over {MOST_META_BYTES:,} bytes as JSON")
    if is_changed:
        message = (
            f"{place}: `meta` held what cannot be stored: NaN and infinities became null, NUL and "
            "lone surrogates U+FFFD, and other objects strings"
        )
        warnings.append(ParsegradeError("meta-changed", message))
    return kept


def _read_queries(items: object, place: str) -> tuple[Query, ...]:
    if not isinstance(items, list | tuple):
        return (_bad_query(None, f"{place}: `queries` must be a list"),)
    if len(items) > MOST_QUERIES:
        message = f"{place}: a sentence may have at most {MOST_QUERIES:,} queries"
        raise ParsegradeError("too-many-queries", message)
    return tuple(_read_query(item, f"{place}, query {n}") for n, item in enumerate(items, 1))


def _read_query(item: object, place: str) -> Query:
    if not isinstance(item, Mapping):
        return _bad_query(None, f"{place} must be an object with `words` or `chars`")
    name, words, chars = _name(item.get("id")), item.get("words"), item.get("chars")
    if name is None and item.get("id") is not None:
        return _bad_query(None, f"{place}: `id` must be a string")
    if bool(words) == bool(chars):
        return _bad_query(name, f"{place}: give either `words` or `chars`, and not empty")
    parts = words or chars
    if not isinstance(parts, list | tuple) or len(parts) > _MOST_QUERY_PARTS:
        cause = f"`{'words' if words else 'chars'}` must be a list of at most {_MOST_QUERY_PARTS}"
        return _bad_query(name, f"{place}: {cause}")
    if words:
        if all(_is_count(word) and word > 0 for word in parts):
            return Query(name, words=tuple(map(int, parts)))
        return _bad_query(name, f"{place}: `words` must be ids of words, which count from 1")
    if all(map(_is_span, parts)):
        return Query(name, chars=tuple((int(start), int(end)) for start, end in parts))
    return _bad_query(name, f"{place}: `chars` must be [start, end] pairs, with 0 <= start < end")


def _is_span(pair: object) -> bool:
    is_pair = isinstance(pair, list | tuple) and len(pair) == 2 and all(map(_is_count, pair))
    return is_pair and pair[0] < pair[1]  # type: ignore[index]


def _bad_query(name: str | None, message: str) -> Query:
    return Query(name, error=ParsegradeError("bad-query", message))
