"""Decoded JSON to sentences: a request, one of its sentence objects, or a parser's own output."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from parsegrade.errors import ParsegradeError
from parsegrade.formats import conll, json_outputs, lookalikes, plain_text, words_json
from parsegrade.formats.candidates import invalid, sent_source
from parsegrade.formats.characters import quote, storable
from parsegrade.formats.counting import require_few_candidates, require_few_sentences
from parsegrade.formats.json_fields import read_fields, with_fields
from parsegrade.formats.limits import LOCAL, Limits
from parsegrade.formats.producers import located
from parsegrade.formats.strings import read_string
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import ROOT, DependencyTree

_JSON_TYPES = {dict: "an object", list: "a list", str: "a string", type(None): "null"}
_PARSE_KEYS = ("constituency", "constituency_parse", "tree", "trees", "conllu", "conll")
_NUMBER = re.compile(r"\s*[-+]?(?:[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?|inf(?:inity)?|nan)\s*", re.I)


def read_value(value: object, place: str, limits: Limits) -> Iterator[Sentence]:
    """Raises if the value has no known shape. A fault in one parse stays in its candidate."""
    items = value.get("sentences") if isinstance(value, dict) else value
    if isinstance(items, list) and not json_outputs.is_sentence(items):
        _require_few(items, limits)
    if (sentences := json_outputs.read(value, place, limits)) is not None:
        fields = _shared_fields(value, place)
        yield from (with_fields(sentence, fields) for sentence in sentences)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            if not isinstance(item, dict):
                raise _wrong_type(f"{place}, item {index + 1}", "a sentence object", item)
            yield from read_value(item, f"{place}, item {index + 1}", limits)
    elif isinstance(value, dict) and "sentences" in value:
        if not isinstance(items, list):
            raise _wrong_type("sentences", "a list", items)
        shared = {key: value[key] for key in ("doc_id",) if key in value}
        for index, item in enumerate(items):
            if isinstance(item, dict):
                item = shared | item if shared else item
                if not index and not _has_parse(item, limits):
                    _require_no_parse(value, place)
            yield from _read_record(item, f"sentences[{index}]", limits)
    else:
        yield from _read_record(value, place, limits)


def read_parse(parse: object, limits: Limits) -> Candidate:
    """One candidate, from a string or from a parser's own JSON."""
    if isinstance(parse, str):
        return read_string(parse, limits)
    try:
        sentences = json_outputs.read(parse, "parse", limits)
        if sentences is None and isinstance(parse, dict):
            sentences = _parses_under_own_keys(parse, "parse", limits)
            items = parse.get("sentences")
            if isinstance(items, list) and items and all(_has_words(e) for e in items):
                sentences = read_value(parse, "parse", limits)
        if sentences is None:
            raise _wrong_type("parse", "a string, or a parser's own JSON", parse)
        parts, words = [], 0
        for sentence in sentences:
            part = sentence.candidates[-1]
            if part.tree is None:
                return part
            parts.append(part)
            if (words := words + len(part.tree)) > limits.max_words:
                raise ParsegradeError("too-many-words", f"parse: over {limits.max_words} words")
        return parts[0] if len(parts) == 1 else _join(parts)
    except ParsegradeError as error:
        return invalid("", error.code, error.message)


def with_origin(candidate: Candidate, source: str | None, score: float | None) -> Candidate:
    if source is None and score is None:
        return candidate
    return Candidate(
        candidate.parse,
        candidate.tree,
        candidate.error,
        source and sent_source(source),
        score if score is not None and math.isfinite(score) else None,
    )


def _require_few(sentences: list[object], limits: Limits) -> None:
    """Before any tree is read."""
    require_few_sentences(len(sentences), limits)
    for index, item in enumerate(sentences):
        if isinstance(item, dict) and isinstance(candidates := item.get("candidates"), list):
            require_few_candidates(len(candidates), f"sentences[{index}]", limits)


def _join(parts: Sequence[Candidate]) -> Candidate:
    """A parser that split the sentence gave it several roots."""
    trees = [part.tree for part in parts if isinstance(part.tree, DependencyTree)]
    if not trees or len(trees) < len(parts):
        raise ParsegradeError("bad-field", f"parse: it holds {len(parts)} sentences, and not one")
    words: list[tuple[str, str, int, str, str]] = []
    for tree in trees:
        heads = [ROOT if head == ROOT else head + len(words) for head in tree.heads]
        words += zip(tree.forms, tree.tags, heads, tree.deprels, tree.xpos, strict=True)
    joined = DependencyTree(*zip(*words, strict=True))
    return Candidate(conll.write_tree(joined), joined)


def _shared_fields(value: object, place: str) -> dict[str, Any]:
    """What a record of several sentences says of them all."""
    keys = ("doc_id", "meta")
    return read_fields({k: value.get(k) for k in keys}, place) if isinstance(value, dict) else {}


def _read_record(value: object, place: str, limits: Limits) -> Iterator[Sentence]:
    if (output := json_outputs.read(value, place, limits)) is not None:
        yield from output
        return
    if not isinstance(value, dict):
        raise _wrong_type(place, "an object with `candidates` or `text`", value)
    document = value.get("document")
    if not value.get("candidates") and value.get("parse") is None:
        if (found := _parses_under_own_keys(value, place, limits)) is not None:
            yield from _as_records(list(found), value, place)
            return
        _require_no_parse(value, place)
    if isinstance(document, str) and value.keys().isdisjoint({"text", "parse", "candidates"}):
        fields = _shared_fields({"doc_id": value.get("id")} | value, place)
        yield from (with_fields(s, fields) for s in plain_text.read_document([document], limits))
    else:
        yield with_fields(_read_sentence(value, place, limits), read_fields(value, place))


def _has_words(item: object) -> bool:
    """As a sentence of Trankit's has."""
    if not isinstance(item, dict) or "candidates" in item or "parse" in item:
        return False
    return words_json.is_word_list(item.get("tokens"))


def _has_parse(record: dict[Any, Any], limits: Limits) -> bool:
    is_ours = bool(record.get("candidates")) or "parse" in record
    return is_ours or _parses_under_own_keys(record, "", limits) is not None


def _parses_under_own_keys(
    record: dict[Any, Any], place: str, limits: Limits
) -> Iterator[Sentence] | None:
    strings = tuple(
        located(read_string(parse, limits), f"{place}: `{key}`")
        for key in _PARSE_KEYS
        if isinstance(parse := record.get(key), str) and parse.strip()
    )
    if (dependencies := words_json.read_record(record, place, limits)) is None:
        return iter([Sentence(strings)]) if strings else None
    first = next(dependencies)
    return chain([replace(first, candidates=strings + first.candidates)], dependencies)


def _as_records(found: list[Sentence], record: dict[Any, Any], place: str) -> Iterator[Sentence]:
    """With what the record says beside its parses."""
    if len(found) > 1:
        yield from (with_fields(each, _shared_fields(record, place)) for each in found)
        return
    names = (record.get(key) for key in ("sentence_id", "sent_id", "id", "idx"))
    name = next((storable(str(each)) for each in names if type(each) in (str, int)), None)
    texts = (record.get(key) for key in ("text", "sentence"))
    text = next((storable(each) for each in texts if isinstance(each, str)), None)
    sentence = replace(found[0], id=name, text=text or found[0].text)
    yield with_fields(sentence, read_fields(record, place))


def _require_no_parse(record: dict[Any, Any], place: str) -> None:
    """Ours would be graded in its place."""
    if keys := lookalikes.keys_with_parses(record):
        raise ParsegradeError(
            "bad-field",
            f"{place}: what is under {', '.join(map(quote, keys[:5]))} looks like a parse, in a "
            "form that is not read; put brackets or CoNLL-U in a list, `candidates`, or move it "
            "into `meta` to have the text parsed afresh",
        )


def _read_sentence(value: dict[Any, Any], place: str, limits: Limits) -> Sentence:
    name, text = value.get("sentence_id", value.get("id")), value.get("text")
    if isinstance(name, bool) or not isinstance(name, str | int | None):
        raise _wrong_type(f"{place}: `id`", "a string", name)
    if not isinstance(text, str | None):
        raise _wrong_type(f"{place}: `text`", "a string", text)
    name = None if name is None else storable(str(name))
    items = value.get("candidates", [value] if "parse" in value else None)
    if not isinstance(items, list | tuple | None):
        raise _wrong_type(f"{place}: `candidates`", "a list", items)
    if not items:
        return replace(plain_text.read_sentence(_text_alone(value, place), place, limits), id=name)
    require_few_candidates(len(items), place, limits)
    candidates = (
        located(_read_candidate(item, limits), f"{place}, candidate {number}")
        for number, item in enumerate(items, 1)
    )
    return Sentence(tuple(candidates), name, text and storable(text))


def _text_alone(value: dict[Any, Any], place: str) -> str:
    text: str = value.get("text") or ""
    if not text.strip():
        keys = ", ".join(quote(str(key)) for key in list(value)[:5]) or "none"
        raise ParsegradeError(
            "bad-field",
            f"{place}: a sentence needs `candidates` or `text`, and a request needs `sentences`; "
            f"this object has no such content (its keys: {keys})",
        )
    if text.lstrip().startswith(("(", "1\t", "#")) and read_string(text, LOCAL).tree:
        message = f"{place}: `text` holds a parse; put that in a list, `candidates`"
        raise ParsegradeError("bad-field", message)
    return text


def _read_candidate(item: object, limits: Limits) -> Candidate:
    if not isinstance(item, dict) or "parse" not in item or json_outputs.is_sentence(item):
        return read_parse(item, limits)
    source, score = item.get("source"), item.get("score")
    candidate = read_parse(item["parse"], limits)
    if not isinstance(source, str | None):
        error = _wrong_type("`source`", "a string", source)
        return invalid(candidate.parse, error.code, error.message)
    if isinstance(score, str) and _NUMBER.fullmatch(score):
        score = float(score)
    if isinstance(score, bool) or not isinstance(score, int | float | None):
        error = _wrong_type("`score`", "a number", score)
        return with_origin(invalid(candidate.parse, error.code, error.message), source, None)
    # A whole number may be too large for a float.
    return with_origin(
        candidate, source, float(score) if score is not None and abs(score) < 1e300 else None
    )


def _wrong_type(place: str, wanted: str, value: object) -> ParsegradeError:
    got = _JSON_TYPES.get(type(value)) or ("a boolean" if isinstance(value, bool) else "a number")
    return ParsegradeError("bad-field", f"{place} must be {wanted}, got {got}")
