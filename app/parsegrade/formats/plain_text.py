"""Text with no parse, for Parsegrade to parse: a sentence a line, or a running document."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from parsegrade.errors import ParsegradeError
from parsegrade.formats.candidates import invalid
from parsegrade.formats.characters import storable
from parsegrade.formats.limits import Limits
from parsegrade.formats.segmentation import sentence_spans
from parsegrade.syntax.sentences import Sentence
from parsegrade.syntax.words import split_words

_LONGEST_HELD = 1 << 20


def read_sentences(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    for number, line in enumerate(lines, 1):
        if text := line.strip():
            yield read_sentence(text, f"line {number}", limits)


def read_sentence(text: str, place: str, limits: Limits) -> Sentence:
    """Text that is said to be one sentence, with a warning if it seems to be more."""
    sentence = _unparsed(text, place, limits)
    if sentence.candidates or len(list(islice(sentence_spans(text), 2))) < 2:
        return sentence
    message = (
        f"{place}: the text seems to hold several sentences, but is parsed as one; to have it "
        'split, set the format to `document` or send it as {"document": ...}'
    )
    return replace(sentence, warnings=(ParsegradeError("several-sentences", message),))


def read_document(pieces: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    """From a text in pieces of any length. Its line ends must be as sent, since offsets count them.

    Only the sentences of the last lines are held back, as the next piece may change them.
    """
    held, offset = "", 0
    for piece in pieces:
        held += piece
        settled = 0
        if len(held) > _LONGEST_HELD:
            spans = list(sentence_spans(held))
            settled = spans[-2][0] if len(spans) > 2 else len(held)
        elif (blank := max(held.rfind("\n\n"), held.rfind("\n\r\n"))) > 0:
            settled = blank
        yield from _split(held[:settled], offset, limits)
        held, offset = held[settled:], offset + settled
    yield from _split(held, offset, limits)


def _split(text: str, offset: int, limits: Limits) -> Iterator[Sentence]:
    for start, end in sentence_spans(text):
        yield _unparsed(text[start:end], f"character {offset + start}", limits, offset + start)


def _unparsed(text: str, place: str, limits: Limits, start_char: int | None = None) -> Sentence:
    size = limits.max_words
    if len(text) > 100 * size or (len(text) > size and len(split_words(text)) > size):
        cure = "give one sentence at a time, or set the format to `document`"
        cure = cure if start_char is None else "end each sentence with a stop or a blank line"
        fault = invalid(
            "", "too-many-words", f"{place}: the text has more than {size} words; {cure}"
        )
        return Sentence((fault,), text=storable(text), start_char=start_char)
    return Sentence(text=storable(text), start_char=start_char)
