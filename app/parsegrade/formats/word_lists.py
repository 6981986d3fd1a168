"""Dependency trees from words with named fields, as tables and most JSON have them.

Producers differ in what they call a field, in whether they count from 0 or 1 and over a sentence
or a document, and in how they mark a root.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import quote
from parsegrade.formats.decoding import error_in
from parsegrade.formats.limits import Limits
from parsegrade.formats.producers import from_rows, spaced_text, unreadable
from parsegrade.syntax.schemes.labels import word_set
from parsegrade.syntax.sentences import Sentence

# Where a producer has several names for one field, the earlier wins.
_NAMES = {
    "id": "id ids tokenid wordid tokenindex wordindex index idx i # no number position",
    "form": "form forms word words token tokens tokentext wordtext text",
    "lemma": "lemma lemmas",
    "upos": "upos upostag upostags cpostag pos postags",
    "xpos": "xpos xpostag postag tag tags",
    "feats": "feats features morph",
    "head": "headid headids headindex headidx headi headtokenid headtokenidx headtokenindex head "
    "heads predictedheads governor governors parent parentid headword headtext",
    "deprel": "deprel deprels dep predicteddependencies deprelation dependencyrelation deplabel "
    "deplabels rel rels relation relations dependency label labels deps dependencies",
    "misc": "misc",
    "sentence": "sentid sentenceid sentence sent sid",
    "doc": "docid",
}
_FIELDS = {
    name: (field, rank)
    for field, names in _NAMES.items()
    for rank, name in enumerate(names.split())
}
_UNIVERSAL_TAGS = word_set(
    "ADJ ADP ADV AUX CCONJ CONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X"
)
_NUMBER = re.compile(r"(-?[0-9]{1,9})(?:\.0)?")
_NO_WORD = re.compile(r"[0-9]+(?:-[0-9]+|\.[1-9][0-9]*)|[(\[][0-9]+, ?[0-9]+[)\]]")
_NO_HEAD = ("", "_", "-", "none", "null", "root", "0", "-1")


class NamedWord(NamedTuple):
    """Each field as its producer wrote it. `start` is its offset in a document."""

    form: str = ""
    head: str = ""
    deprel: str = ""
    id: str = ""
    lemma: str = ""
    upos: str = ""
    xpos: str = ""
    feats: str = ""
    misc: str = ""
    start: int | None = None

    @property
    def is_root(self) -> bool:
        return self.deprel.lower() == "root"


@lru_cache(maxsize=256)
def fields_of(names: tuple[str, ...]) -> dict[str, int]:
    """For each field that one of these names stands for, the position of that name."""
    known = (
        (_FIELDS.get(re.sub(r"[\W_]", "", name.lower()) or name), n) for n, name in enumerate(names)
    )
    ranked = sorted(((found[1], n, found[0]) for found, n in known if found), reverse=True)
    return {field: n for _, n, field in ranked}


def number(text: str) -> int | None:
    """pandas writes 2.0 in a column that has gaps."""
    return int(found[1]) if (found := _NUMBER.fullmatch(text)) else None


def read_words(
    words: Iterable[NamedWord], place: str, limits: Limits, *, is_document: bool = False
) -> Iterator[Sentence]:
    """One sentence, unless the words are a document's: that is cut wherever no arc crosses."""
    words = [word for word in words if not _NO_WORD.fullmatch(word.id)]
    try:
        heads = _heads(words)
    except ParsegradeError as error:
        yield unreadable(
            error_in(place, error), " ".join(w.form for w in words[: limits.max_words])
        )
        return
    # Only spaCy's roots head themselves, and it counts over a document.
    is_document |= any(word.is_root and word.head == word.id != "0" for word in words)
    start = 0
    for end in _sentence_ends(words, heads) if is_document else [len(words)]:
        pairs = enumerate(zip(words[start:end], heads[start:end], strict=True), 1)
        rows = [_row(n, word, 0 if head is None else head - start + 1) for n, (word, head) in pairs]
        text, offset = spaced_text((word.form, word.start) for word in words[start:end])
        yield Sentence((from_rows(rows, place, limits),), text=text, start_char=offset)
        start = end


def _row(n: int, word: NamedWord, head: int) -> tuple[str | int, ...]:
    upos, xpos = word.upos, word.xpos
    if (upos in ("", "_") or xpos in ("", "_")) and (tag := upos.strip("_") or xpos):
        # A lone column of tags may hold either kind, whatever it is called.
        upos, xpos = (tag, "") if tag in _UNIVERSAL_TAGS else ("", tag)
    return n, word.form, word.lemma, upos, xpos, word.feats, head, word.deprel, "", word.misc


def _heads(words: Sequence[NamedWord]) -> list[int | None]:
    """Each word's head as a position from 0, or None for a root."""
    if not any(word.head.strip("_") for word in words) and not all(w.is_root for w in words):
        raise ParsegradeError("empty-parse", "the words have no heads; run a dependency parser")
    if formless := [n for n, word in enumerate(words, 1) if not word.form]:
        raise ParsegradeError("missing-word", f"word {formless[0]} has no form")
    if 2 * sum(number(word.head) is None for word in words if not word.is_root) > len(words) - 1:
        names: list[object] = [word.form for word in words]
    elif all(word.id for word in words):
        names = [number(word.id) if number(word.id) is not None else word.id for word in words]
    else:
        names = [*range(first := _first_number(words), first + len(words))]
    positions: dict[object, list[int]] = {}
    for position, name in enumerate(names):
        positions.setdefault(name, []).append(position)
    return [_head(word, position, positions) for position, word in enumerate(words)]


def _head(word: NamedWord, position: int, positions: dict[object, list[int]]) -> int | None:
    found = positions.get(word.head) or positions.get(number(word.head), [])
    is_blank = word.head.lower().removesuffix(".0") in _NO_HEAD
    if word.is_root and (is_blank or position in found):
        return None
    if not found and number(word.head) in (0, -1):
        return None
    if len(found) > 1 and position in found:
        found = [each for each in found if each != position] if len(found) == 2 else found
    if len(found) == 1:
        return found[0]
    cause = "which several words go by; number the words" if found else "which is no word's number"
    about = f"word {position + 1} ({quote(word.form)}) has the head {quote(word.head)}"
    raise ParsegradeError("bad-head", f"{about}, {cause}")


def _first_number(words: Sequence[NamedWord]) -> int:
    """Whether heads count from 0 or from 1, where the words have no numbers of their own."""
    heads = [number(word.head) for word in words]
    if len(words) in heads:
        return 1
    roots = [position for position, word in enumerate(words) if word.is_root]
    if -1 in heads or any(heads[root] in (root, None) for root in roots if root):
        return 0
    if roots == [0] and heads[0] in (0, None):
        return 0 if 0 in heads[1:] else 1
    return 1 if roots or 0 in heads else 0


def _sentence_ends(words: Sequence[NamedWord], heads: Sequence[int | None]) -> Iterator[int]:
    """A mark that hangs on nothing stays with the words before it."""
    reach = list(range(len(words)))
    for word, head in enumerate(heads):
        if head is not None:
            reach[min(word, head)] = max(reach[min(word, head)], word, head)
    furthest = 0
    for end, reached in enumerate(reach, 1):
        furthest = max(furthest, reached)
        if furthest < end < len(words):
            is_stray = reach[end] == end and not any(map(str.isalnum, words[end].form))
            if not is_stray:
                yield end
    yield len(words)
