"""The body of `POST /assess`, for the OpenAPI document. The readers in `formats` check it."""

from typing import Any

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
_SENTENCE = {
    "type": "object",
    "properties": {
        "id": {"type": "string"},
        "text": {"type": "string", "description": "With no candidates, it is parsed here."},
        "candidates": {"type": "array", "items": {"anyOf": [{"type": "string"}, _CANDIDATE]}},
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
