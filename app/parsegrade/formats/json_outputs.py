"""Tells parsers' own JSON by its shape."""

from collections.abc import Iterator
from typing import Any

from parsegrade.formats import (
    conll_files,
    corenlp_json,
    displacy_json,
    google_json,
    spacy_json,
    stanza_json,
    words_json,
)
from parsegrade.formats.decoding import split_lines
from parsegrade.formats.limits import Limits
from parsegrade.syntax.sentences import Sentence


def is_sentence(value: object) -> bool:
    """Is it a parser's output for one sentence, and not a list of sentences?"""
    readers = (stanza_json.is_sentence, words_json.is_word_list, corenlp_json.is_sentence)
    return any(is_own(value) for is_own in readers)


def read(value: object, place: str, limits: Limits) -> Iterator[Sentence] | None:
    """None if the value has the shape of no parser's output."""
    if isinstance(value, list):
        if is_sentence(value):
            return _read_words(value, place, limits)
        if value and isinstance(value[0], list):
            return (
                sentence
                for number, words in enumerate(value, 1)
                for sentence in _read_words(words, f"{place}, sentence {number}", limits)
            )
    if not isinstance(value, dict) or "candidates" in value:
        return None
    if corenlp_json.is_sentence(value):
        return iter([corenlp_json.read_sentence(value, place, limits)])
    for producer in (google_json, spacy_json, displacy_json):
        if producer.is_document(value):
            sentences: Iterator[Sentence] = producer.read_sentences(value, place, limits)
            return sentences
    if isinstance(result := value.get("result"), str):  # UDPipe's REST service
        return conll_files.read_sentences(split_lines(result), limits)
    items = value.get("sentences")
    if isinstance(items, list) and items and corenlp_json.is_sentence(items[0]):
        return (
            corenlp_json.read_sentence(item, f"sentences[{index}]", limits)
            for index, item in enumerate(items)
        )
    return None


def _read_words(words: Any, place: str, limits: Limits) -> Iterator[Sentence]:
    """Stanza's reader keeps ranges and empty nodes, which other producers lack."""
    if words_json.is_word_list(words) and not stanza_json.has_own_names(words):
        return words_json.read_word_list(words, place, limits)
    return iter([stanza_json.read_sentence(words, place, limits)])
