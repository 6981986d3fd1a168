"""Python objects to sentences. Other libraries' types are told by their attributes, so that none
of those libraries is needed."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from parsegrade.errors import ParsegradeError
from parsegrade.formats import (
    brackets,
    conll,
    json_outputs,
    lookalikes,
    penn,
    spacy_json,
    stanza_json,
)
from parsegrade.formats.candidates import from_brackets, from_conll
from parsegrade.formats.characters import storable
from parsegrade.formats.decoding import split_lines
from parsegrade.formats.detection import detect
from parsegrade.formats.json_fields import read_fields, with_fields
from parsegrade.formats.json_values import read_value
from parsegrade.formats.limits import LOCAL
from parsegrade.formats.reading import read_as, read_bytes, read_candidate, read_path, read_stream
from parsegrade.syntax.sentences import Sentence
from parsegrade.syntax.trees import ConstituencyTree, DependencyTree

_TEXT_IDS: WeakKeyDictionary[Any, str] = WeakKeyDictionary()
"""By spaCy `Doc`, whose text is built anew each time that it is asked for."""


def as_sentences(given: object) -> Iterator[Sentence]:
    """From any of these, or an iterable of them:

    - a string of parses, or of plain text with a sentence a line;
    - a `Path`, bytes or an open file;
    - a `Sentence`, a tree, or decoded JSON: a request, one of its sentences, a parser's output;
    - an NLTK `Tree`, a spaCy `Doc` or `Span`, a Stanza `Document` or `Sentence`, a data frame.
    """
    for read in (_read_own, _read_data, _read_library):
        if (sentences := read(given)) is not None:
            yield from sentences
            return
    if not isinstance(given, Iterable):
        raise ParsegradeError(
            "unknown-format",
            "the input must be a string, a path, a dict, an NLTK tree, a spaCy or Stanza document, "
            f"or a list of these, got {type(given).__name__}",
        )
    for item in given:
        yield from as_sentences(item)


def _read_own(given: object) -> Iterable[Sentence] | None:
    if isinstance(given, Sentence):
        return [given]
    if isinstance(given, DependencyTree):
        return [Sentence((from_conll(conll.write_tree(given), LOCAL),))]
    if isinstance(given, ConstituencyTree):
        return [Sentence((from_brackets(brackets.write_tree(given), LOCAL),))]
    return None


def _read_data(given: Any) -> Iterable[Sentence] | None:
    if isinstance(given, str):
        format, lines = detect(split_lines(given))
        if format is None and lookalikes.describe(given.strip()):
            return [Sentence((read_candidate(given),))]
        # A blank string keeps its place in a list, as a failed parse.
        sentences = list(read_as(format or "text", lines, LOCAL))
        return sentences or [Sentence((read_candidate(given),))]
    if isinstance(given, bytes):
        return read_bytes(given, limits=LOCAL)
    if isinstance(given, os.PathLike):
        return read_path(os.fspath(given))
    if hasattr(given, "read"):
        return as_sentences(given.read()) if hasattr(given, "encoding") else read_stream(given)
    if isinstance(given, dict) or json_outputs.is_sentence(given):
        return read_value(given, "the input", LOCAL)
    return None


def _read_library(given: Any) -> Iterable[Sentence] | None:
    if hasattr(given, "label") and hasattr(given, "leaves"):
        return [Sentence((from_brackets(_nltk_brackets(given), LOCAL),))]
    if hasattr(given, "vocab") and hasattr(given, "to_json"):
        return _read_spacy(given.to_json(), given, 0, "the Doc")
    if hasattr(given, "vocab") and hasattr(given, "start_char"):
        return _read_spacy(_span_json(given), given.doc, given.start_char, "the Span")
    if hasattr(given, "to_csv") and hasattr(given, "columns"):
        return read_as("table", split_lines(given.to_csv(index=False)), LOCAL)
    if hasattr(given, "sentences"):
        return (_read_stanza(s, f"sentence {n}") for n, s in enumerate(given.sentences, 1))
    if hasattr(given, "words") and hasattr(given, "tokens"):
        return [_read_stanza(given, "the sentence")]
    return None


def _nltk_brackets(tree: Any) -> str:
    """NLTK's own printing recurses, and leaves brackets in words unescaped."""
    parts, waiting, close = [], [tree], object()
    while waiting:
        node = waiting.pop()
        if node is close:
            parts.append(")")
        elif hasattr(node, "label"):
            parts.append(f" ({penn.escape(str(node.label()))}")
            waiting += [close, *reversed(node)]
        elif isinstance(node, tuple) and len(node) == 2:  # A chunker's tagged word.
            parts.append(f" ({penn.escape(str(node[1]))} {_nltk_word(node[0])})")
        else:
            parts.append(f" {_nltk_word(node)}")
    return "".join(parts).lstrip()


def _nltk_word(leaf: object) -> str:
    # A leaf read from a treebank still has its escapes, which must not be escaped again.
    return penn.escape(penn.unescape(str(leaf)))


def _read_spacy(value: object, doc: Any, offset: int, place: str) -> Iterator[Sentence]:
    """`doc_id` and `meta` come from `user_data`; an extension named `doc_id` serves too."""
    given = {key: doc.user_data.get(key) for key in ("doc_id", "meta")}
    if given["doc_id"] is None and doc.has_extension("doc_id"):
        given["doc_id"] = doc._.doc_id
    if doc not in _TEXT_IDS:
        _TEXT_IDS[doc] = spacy_json.text_id(doc.text)
    fields = {"doc_id": _TEXT_IDS[doc]} | read_fields(given, place)
    for sentence in spacy_json.read_sentences(value, place, LOCAL):
        yield with_fields(sentence, fields | {"start_char": offset + (sentence.start_char or 0)})


def _span_json(span: Any) -> dict[str, Any]:
    """As one sentence. A word whose head lies outside the span becomes a root."""
    tokens = []
    for token in span:
        is_inside = span.start <= token.head.i < span.end
        start = token.idx - span.start_char
        tokens.append(
            {"id": token.i, "start": start, "end": start + len(token.text)}
            | {
                "pos": token.pos_,
                "tag": token.tag_,
                "lemma": token.lemma_,
                "morph": str(token.morph),
            }
            | {"head": token.head.i if is_inside else token.i}
            | {"dep": token.dep_ if is_inside else "ROOT"}
        )
    return {"text": span.text, "tokens": tokens}


def _read_stanza(sentence: Any, place: str) -> Sentence:
    """With a candidate of each kind that the pipeline made."""
    words = sentence.to_dict() if hasattr(sentence, "to_dict") else sentence.words
    read = stanza_json.read_sentence(words, place, LOCAL)
    candidates = read.candidates
    if (constituency := getattr(sentence, "constituency", None)) is not None:
        has_heads = any(word.head is not None for word in sentence.words)
        candidates = (from_brackets(str(constituency), LOCAL), *(candidates if has_heads else ()))
    name, text = getattr(sentence, "sent_id", None), getattr(sentence, "text", None)
    name = None if name is None else storable(str(name))
    read = replace(read, candidates=candidates, id=name, text=storable(text) if text else read.text)
    return with_fields(read, read_fields({"doc_id": getattr(sentence, "doc_id", None)}, place))
