"""Stanford's typed dependencies: `det(nurse-2, The-1)`."""

import re
from collections.abc import Mapping, Sequence

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import quote
from parsegrade.formats.limits import Limits
from parsegrade.formats.penn import unescape
from parsegrade.formats.producers import from_rows, unreadable
from parsegrade.syntax.sentences import Sentence

_WORD = r"(\S.{0,99}?)-([0-9]{1,6})('*)"
_ARC = re.compile(
    rf"[\s\[]*+([A-Za-z][^\s(]{{0,60}}+)\({_WORD}\s*+,\s*+{_WORD}\)(?:[,\]]|\s|$)\s*+"
)
# Enhanced dependencies add the preposition or conjunction to these labels.
_LEXICAL = re.compile(
    r"(nmod|obl|conj|advcl|acl):(?!(?:poss|[tn]p?mod|relcl|agent|desc|unmarked)$).+"
)
_CURE = "ask the parser for basic dependencies"

Token = tuple[str, str]
"""A word and its tag."""


def starts(line: str) -> bool:
    return bool(_ARC.match(line))


def read_sentence(
    lines: Sequence[tuple[int, str]], tokens: Sequence[Token], limits: Limits
) -> Sentence:
    """From numbered lines. `tokens` are the sentence's words, where something else gives them."""
    place = f"line {lines[0][0]}"
    try:
        arcs, forms = _arcs(lines)
        left_out = _left_out(arcs, forms, tokens, place)
    except ParsegradeError as error:
        return unreadable(error)
    numbers = {0: 0} | {old: new for new, old in enumerate(sorted(arcs), 1)}
    tags = {n: tag for n, (form, tag) in enumerate(tokens, 1) if forms.get(n) == form}
    rows = (
        (numbers[n], forms[n], "", "", tags.get(n), "", numbers[head], label, "", "")
        for n, (head, label) in sorted(arcs.items())
    )
    message = f"{place}: the dependencies leave out punctuation, and are graded without it"
    warnings = (ParsegradeError("punctuation-left-out", message),) * left_out
    return Sentence((from_rows(rows, place, limits),), warnings=warnings)


def _arcs(lines: Sequence[tuple[int, str]]) -> tuple[dict[int, tuple[int, str]], dict[int, str]]:
    """Each word's head and label, and each word's form, by its number."""
    arcs: dict[int, tuple[int, str]] = {}
    forms: dict[int, str] = {}
    for n, line in lines:
        at = 0
        while at < len(line):
            if not (found := _ARC.match(line, at)):
                cause = f"{quote(line[at:])} is not an arc, which is written det(nurse-2, The-1)"
                raise ParsegradeError("bad-row", f"line {n}: {cause}")
            label, head_form, head, head_copy, form, word, copy = found.groups()
            arc = int(head), "root" if label == "ROOT" else _LEXICAL.sub(r"\1", label)
            if head_copy or copy or arcs.setdefault(int(word), arc) != arc:
                cause = f"word {word} ({quote(form)}) has two heads, as in enhanced dependencies"
                raise ParsegradeError("bad-head", f"line {n}: {cause}; {_CURE}")
            forms |= {int(head): unescape(head_form), int(word): unescape(form)}
            at = found.end()
    forms.pop(0, None)
    if 0 in arcs:
        cause = "a word is numbered 0, which stands for the root; count from 1"
        raise ParsegradeError("bad-id", f"line {lines[0][0]}: {cause}")
    # Before 2011 the root had no line.
    return dict.fromkeys(forms, (0, "root")) | arcs, forms


def _left_out(
    arcs: Mapping[int, tuple[int, str]],
    forms: Mapping[int, str],
    tokens: Sequence[Token],
    place: str,
) -> bool:
    """Whether marks are missing. Raises if other words are, or may be."""
    words = max(len(tokens), *forms)
    if len(arcs) == words:
        return False
    for n in (n for n in range(1, words + 1) if n not in arcs):
        if n > len(tokens) or any(map(str.isalnum, tokens[n - 1][0])):
            is_collapsed = any("_" in label for _, label in arcs.values())
            kind = "collapsed dependencies do" if is_collapsed else "punctuation is often left out"
            cause = f"word {n} has no arc, as {kind}; {_CURE}, with punctuation"
            raise ParsegradeError("missing-word", f"{place}: {cause}")
    return True
