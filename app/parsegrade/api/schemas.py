"""The body of `POST /assess`, for the OpenAPI document. The readers in `formats` check it."""

from typing import Any

from parsegrade.formats.limits import MOST_META_BYTES, MOST_META_LEVELS, MOST_QUERIES

_PARSE = {
    "description": "Penn brackets or CoNLL as a string, or a parser's own JSON.",
    "anyOf": [{"type": "string"}, {"type": "object"}, {"type": "array", "items": {}}],
}
_CANDIDATE = {
    "type": "object",
    "required": ["parse"],
    "properties": {
        "parse": _PARSE,
        "source": {"type": "string", "description": "The parser that made it."},
        "score": {"type": "number", "description": "The parser's log probability."},
    },
}
_OFFSET: dict[str, Any] = {"type": "integer", "minimum": 0}
_QUERY = {
    "type": "object",
    "description": "Asks for the chance that the part of the tree that joins some words is right.",
    "properties": {
        "id": {"type": "string"},
        "words": {"type": "array", "items": {"type": "integer", "minimum": 1}},
        "chars": {
            "type": "array",
            "description": "In place of `words`: [start, end] offsets into the sentence's text.",
            "items": {"type": "array", "items": _OFFSET, "minItems": 2, "maxItems": 2},
        },
    },
}
_SENTENCE = {
    "type": "object",
    "properties": {
        "id": {"type": "string"},
        "text": {"type": "string", "description": "With no candidates, it is parsed here."},
        "candidates": {"type": "array", "items": {"anyOf": [{"type": "string"}, _CANDIDATE]}},
        "document": {
            "type": "string",
            "description": "In place of `text`: running text, to be split into sentences.",
        },
        "doc_id": {"type": "string", "description": "Returned as sent; results filter by it."},
        "meta": {
            "type": "object",
            "description": f"Returned as sent. At most {MOST_META_BYTES:,} bytes as compact JSON, "
            f"and {MOST_META_LEVELS} levels.",
        },
        "start_char": _OFFSET | {"description": "Where `text` starts in its document."},
        "queries": {"type": "array", "maxItems": MOST_QUERIES, "items": _QUERY},
    },
}
_TREE = "(S (NP (PRP She)) (VP (VBZ reads) (NP (NNS books))) (. .))"
_FILE = {"type": "string", "format": "binary"}

REQUEST_BODY: dict[str, Any] = {
    "required": True,
    "description": "The format is told from the content, whatever the Content-Type.",
    "content": {
        "application/json": {
            "schema": {
                "type": "object",
                "required": ["sentences"],
                "properties": {"sentences": {"type": "array", "minItems": 1, "items": _SENTENCE}},
            },
            "example": {"sentences": [{"id": "q1", "candidates": [_TREE]}]},
        },
        "text/plain": {"schema": {"type": "string"}, "example": _TREE},
        "application/octet-stream": {"schema": _FILE},
        "multipart/form-data": {
            "schema": {"type": "object", "properties": {"file": {"type": "array", "items": _FILE}}}
        },
    },
}
