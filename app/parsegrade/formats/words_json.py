"""JSON that has a dependency tree under keys of its own: an object for each word, as in Trankit,
or a list for each field, as in AllenNLP and Hugging Face's data sets."""

from collections.abc import Iterator
from typing import Any

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import quote
from parsegrade.formats.limits import Limits
from parsegrade.formats.producers import unreadable
from parsegrade.formats.word_lists import NamedWord, fields_of, read_words
from parsegrade.syntax.sentences import Sentence

_SCALARS = (str, int, float, type(None))


def is_word_list(value: object) -> bool:
    """Objects that have a form and a head. A first word may be a contraction, and have none."""
    return isinstance(value, list) and any(
        isinstance(word, dict) and {"form", "head"} <= _fields(word).keys() for word in value[:3]
    )


def read_word_list(words: list[Any], place: str, limits: Limits) -> Iterator[Sentence]:
    flat = []
    for word in words:
        expanded = word.get("expanded") if isinstance(word, dict) else None
        flat += expanded if isinstance(expanded, list) else [word]
    if not all(isinstance(word, dict) for word in flat):
        return iter([unreadable(ParsegradeError("bad-field", f"{place}: a word is no object"))])
    # A contraction's words have no offsets, and without them the text cannot be put together.
    return read_words((_word(word, len(flat) == len(words)) for word in flat), place, limits)


def read_record(record: dict[Any, Any], place: str, limits: Limits) -> Iterator[Sentence] | None:
    """None if the record has its dependencies in neither form."""
    lists = {str(key): each for key, each in record.items() if isinstance(each, list) and each}
    for key, items in lists.items():
        if key not in ("sentences", "candidates", "queries") and is_word_list(items):
            return read_word_list(items, f"{place}: {quote(key)}", limits)
    names = tuple(key for key, each in lists.items() if isinstance(each[0], _SCALARS))
    keys = {field: names[n] for field, n in fields_of(names).items() if field in NamedWord._fields}
    if not {"form", "head"} <= keys.keys():
        return None
    size = len(lists[keys["form"]])
    for key in (keys[field] for field in ("head", "deprel") if field in keys):
        if len(lists[key]) != size:
            cause = f"{quote(key)} has {len(lists[key])} items, and {quote(keys['form'])} {size}"
            return iter([unreadable(ParsegradeError("bad-field", f"{place}: {cause}"))])
    columns = {
        field: lists[key]
        for field, key in keys.items()
        # Tags may be numbers in a list of classes, which is not at hand.
        if len(lists[key]) == size and (field in ("id", "head", "form") or _are_strings(lists[key]))
    }
    rows = zip(*(map(_text, column) for column in columns.values()), strict=True)
    words = (NamedWord(**dict(zip(columns, row, strict=True))) for row in rows)
    # Hugging Face's UD rows keep contractions and empty nodes, with the head "None".
    return read_words((w for w in words if (w.head, w.deprel) != ("None", "_")), place, limits)


def _fields(word: dict[Any, Any]) -> dict[str, Any]:
    values = list(word.values())
    found = fields_of(tuple(map(str, word)))
    return {field: values[n] for field, n in found.items() if field in NamedWord._fields}


def _word(word: dict[Any, Any], with_offset: bool) -> NamedWord:
    span, start = word.get("dspan"), word.get("start_char")
    start = span[0] if isinstance(span, list | tuple) and span else start
    fields = {field: _text(value) for field, value in _fields(word).items()}
    return NamedWord(**fields, start=start if with_offset and isinstance(start, int) else None)


def _are_strings(values: list[Any]) -> bool:
    return all(isinstance(value, str | None) for value in values)


def _text(value: object) -> str:
    if isinstance(value, list | tuple) and all(isinstance(each, int) for each in value[:3]):
        return "-".join(map(_text, value[:2]))  # A range of ids.
    is_huge = isinstance(value, int) and abs(value) > 10**12
    return str(value) if isinstance(value, str | int | float) and not is_huge else ""
