"""Cutting a request's sentences into batches, in the form that the database holds."""

import json
import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from parsegrade.formats.wire import dump_sentence, load_sentence
from parsegrade.syntax.sentences import Sentence

_WORDS_A_SENTENCE = 3
"""A sentence's fixed cost, in words; it also bounds a batch of sentences that have none."""


class PackedBatch(NamedTuple):
    start: int
    size: int
    rank: int
    sentences: bytes


def pack(sentences: Iterable[Sentence], batch_words: int) -> Iterator[PackedBatch]:
    """Batches of about `batch_words` words, counting every candidate's."""
    pending: list[Sentence] = []
    start = words = packed_words = 0
    for sentence in sentences:
        pending.append(sentence)
        words += _words(sentence)
        if words - packed_words >= batch_words:
            yield PackedBatch(start, len(pending), words, deflate_sentences(pending))
            start, packed_words, pending = start + len(pending), words, []
    if pending:
        yield PackedBatch(start, len(pending), words, deflate_sentences(pending))


def deflate_sentences(sentences: Iterable[Sentence]) -> bytes:
    # JSON's escapes carry NUL and lone surrogates safely.
    text = json.dumps([dump_sentence(sentence) for sentence in sentences], separators=(",", ":"))
    return zlib.compress(text.encode(), level=1)


def inflate_sentences(packed: bytes) -> list[Sentence]:
    return [load_sentence(fields) for fields in json.loads(zlib.decompress(packed))]


def _words(sentence: Sentence) -> int:
    parsed = sum(len(each.tree.forms) if each.tree else 1 for each in sentence.candidates)
    return _WORDS_A_SENTENCE + (parsed or len((sentence.text or "").split()))
