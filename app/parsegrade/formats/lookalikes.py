"""Parses in forms that are not read, so that a refusal can say what the input is.

Parsing the text of such an input afresh would grade a tree that its sender never made.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

_TREES = "send Penn Treebank brackets or CoNLL-U"
_KINDS = {
    r"%PDF-|.?PNG$|.*\0": ("a binary file", "save the parses as text"),
    r"\s*<(?:svg|html|!DOCTYPE html)": ("a web page or a picture", "send the parse that it shows"),
    r"\s*<[A-Za-z?!][^<>]*>": ("XML that is not CoreNLP's", _TREES),
    r"\s*\(<[TL] |ccg\(": ("a CCG derivation", _TREES),
    r"\s*\(\w+ / [\w-]+": ("an AMR graph", _TREES),
    r"\s*(?:\\Tree\s*)?\[\.?[A-Z][\w$'-]*\s+\[": (
        "a tree in square brackets",
        "write it with round ones",
    ),
    r"\s*\[?[(\[]{1,2}u?['\"].*['\"], ?[(\[u'\"0-9]": (
        "Python's printing of tuples",
        "send CoNLL-U, or JSON with `words`, `heads` and `deps`",
    ),
    r"\s*(?:\S+[/_][A-Z.,:$]{1,5}\s+){2}\S+[/_][A-Z.,:$]": (
        "tagged words with no tree",
        "run a parser on them",
    ),
    r"\s*-> \S+.* \([\w:]+\)$": ("CoreNLP's indented graph", "ask it for `conllu` output"),
    r".*[\u2500-\u257f]{2}|[ |_]*_{3,}\|_{3,}": ("a drawing of a tree", _TREES),
    r"[^\t]*\t[^\t]*\t": (
        "a table with no column of heads that can be told",
        "add a header with `id`, `form`, `head` and `deprel`",
    ),
}
_PATTERNS = [(re.compile(pattern), *answer) for pattern, answer in _KINDS.items()]

_TELLING_NAME = re.compile(
    r"(?:^|[^a-z])(?:heads?|governors?|dep(?:rel)?s?|dependenc(?:y|ies)|arcs?|edges?|trees?"
    r"|pars(?:es?|ed|ing)|constituen(?:cy|ts)|conll[ux]?|syntax|brackets?|cand[a-z]*)(?:$|[^a-z])"
)
_NOTATION = re.compile(
    r"\((?:[A-Z][^\s()]{0,40}+)?\s*+\([A-Z][^\s()]{0,40}+\s|^1\t[^\t\n]++\t|\w\(\S{1,99}-[0-9]+, "
    r"|Tree\(['\"]|\[[A-Z]{1,5} \[",
    re.MULTILINE,
)
_OURS = frozenset({"text", "document", "meta", "queries", "candidates", "sentences"})
_MOST_VALUES = 200


def describe(line: str) -> str | None:
    """What the line looks like and what to send instead, unless it may be prose."""
    for pattern, kind, cure in _PATTERNS:
        if pattern.match(line[:1000]):
            return f"looks like {kind}; {cure}"
    return None


def keys_with_parses(record: Mapping[Any, Any]) -> list[str]:
    return [
        str(key)
        for key, value in record.items()
        if key not in _OURS and any(map(_is_parse, islice(_walk(str(key), value), _MOST_VALUES)))
    ]


def _walk(name: str, value: object) -> Iterator[tuple[str, object]]:
    """Breadth first, and only through the first items of a list."""
    waiting = [(name, value)]
    for name, value in waiting:
        yield name, value
        if isinstance(value, dict):
            waiting += ((str(key), each) for key, each in islice(value.items(), _MOST_VALUES))
        elif isinstance(value, list | tuple):
            waiting += (("", each) for each in value[:3])


def _is_parse(item: tuple[str, object]) -> bool:
    name, value = item
    is_telling = _TELLING_NAME.search(re.sub("(?<=[a-z])(?=[A-Z])", "_", name[:80]).lower())
    if isinstance(value, str):
        has_structure = is_telling and re.search(r"[(\[{\t]|^[0-9]+[ ,][0-9 ,]+$", value[:2000])
        return bool(has_structure or _NOTATION.search(value[:2000]))
    if isinstance(value, dict) and not is_telling:
        names = {str(key).lower() for key in value}
        return len(names & {"head", "dep", "deprel", "governor", "children", "label", "rel"}) > 1
    if isinstance(value, list | tuple) and not is_telling:
        is_nested = (
            len(value) > 1 and value[0] in ("S", "ROOT", "TOP") and isinstance(value[1], list)
        )
        return is_nested or _are_heads(value)
    return bool(is_telling and value and isinstance(value, list | tuple | dict))


def _are_heads(values: list[Any] | tuple[Any, ...]) -> bool:
    """Numbers of words, one of them a root's, of which some are repeated."""
    if len(values) < 3 or not all(type(v) is int and -1 <= v <= len(values) for v in values):
        return False
    return (values.count(0) == 1 or values.count(-1) == 1) and 2 <= len(set(values)) < len(values)
