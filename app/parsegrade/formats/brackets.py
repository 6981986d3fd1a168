"""One tree in Penn Treebank brackets.

A tree is read as steps, one for each opening bracket. Ordinary text is cut into steps at its
brackets, with a cache. Anything else goes to a scanner that knows the dialects and can say where a
fault lies.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TypeAlias

from parsegrade.errors import ParsegradeError
from parsegrade.formats import penn
from parsegrade.formats.characters import position, quote, require_storable
from parsegrade.formats.limits import TRUSTED, Limits
from parsegrade.syntax.trees import ConstituencyTree, Constituent

_Step: TypeAlias = tuple[str | None, str, int]
"""A phrase that opens, `(label, "", 0)`; or a word and the number of phrases that close after it,
`(tag, form, closes)`. A wrapper's label is "", and a trace's tag is None."""

LITERAL_BRACKET = r"\((?P<bracket_tag>-[LR][RSC]B-) (?P<bracket>[()])\)"
"""A word that is an unescaped bracket."""

# ASCII, because a no-break space belongs to its word, unless it is all that parts it from its tag.
_PIECE = re.compile(r"([^\s\xa0)]*+)(?:\s*+|\s++([^\s)]++)(\)[\s)]*+))", re.ASCII)
_TOKEN = re.compile(
    LITERAL_BRACKET
    + r"|\([\s\xa0]*+(?P<label>[^\s\xa0()]*+)\xa0?\s*+(?P<words>[^()]*+)(?P<closed>\))?"
    + r"|\)|(?P<words_after>[^\s\xa0()][^()]*+)",
    re.ASCII,
)
_COLLINS_LABEL = re.compile(r"\([^\s()]+~\d+~\d+\s")
_SPACE = " \t\n\r\f\v"
_SPACES = re.compile(r"\s+", re.ASCII)
_PHRASES = frozenset({"S", "SBAR", "SQ", "NP", "VP", "PP", "ADJP", "ADVP"}) | penn.WRAPPERS
_NO_WORDS = "the tree has no words; the parser may have failed here"


class _ScanError(Exception):
    """A code, an offset into the text, and a cause."""


def read_tree(
    text: str, limits: Limits = TRUSTED, *, line: int = 1, column: int = 1
) -> ConstituencyTree:
    """`line` and `column` are where the text starts in its file, for the errors."""
    require_storable(text, line, column)
    if text.count("(") <= min(limits.max_words, limits.max_depth) and "~" not in text:
        before, *pieces = text.split("(")
        try:
            if not before.strip():
                return penn.untransformed(_build(map(_step, pieces)))
        except (ValueError, IndexError):
            pass
    try:
        steps = list(_Scanner(text, limits).steps())
        if not any(form and tag is not None for tag, form, _ in steps):
            raise _ScanError("empty-parse", 0, _NO_WORDS)
    except _ScanError as fault:
        code, offset, cause = fault.args
        raise ParsegradeError(code, f"{position(text, offset, line, column)}: {cause}") from None
    return penn.untransformed(_build(steps))


def write_tree(tree: ConstituencyTree) -> str:
    """On one line, under ROOT."""
    opens, closes = [""] * len(tree), [""] * len(tree)
    for label, start, end in tree.constituents:
        opens[start] += f"({label} "
        closes[end - 1] += ")"
    words = (
        f"{before}({penn.escape(tag)} {penn.escape(form)}){after}"
        for before, tag, form, after in zip(opens, tree.tags, tree.forms, closes, strict=True)
    )
    return f"(ROOT {' '.join(words)})"


def _build(steps: Iterable[_Step]) -> ConstituencyTree:
    """Raises ValueError or IndexError unless the steps make exactly one tree, with a word."""
    forms: list[str] = []
    tags: list[str] = []
    phrases: list[Constituent | None] = []
    unclosed: list[tuple[int, str | None, int]] = []
    new, size = tuple.__new__, 0  # Twice as fast as calling the named tuple.
    remaining = iter(steps)
    for label, form, closes in remaining:
        if not form and not closes:
            unclosed.append((len(phrases), label, size))
            phrases.append(None)
            continue
        if label is not None:
            forms.append(form)
            tags.append(label)
            size += 1
        while closes:
            closes -= 1
            index, label, start = unclosed.pop()
            if label and start < size:
                phrases[index] = new(Constituent, (label, start, size))
        if not unclosed:
            break
    if unclosed or not size or next(remaining, None):
        raise ValueError
    return ConstituencyTree(tuple(forms), tuple(tags), tuple(filter(None, phrases)))


@lru_cache(maxsize=1 << 15)
def _step(piece: str) -> _Step:
    """From the text between two opening brackets: `NP ` or `NN dog)) `."""
    if len(piece) > 200 or not (found := _PIECE.fullmatch(piece)):
        raise ValueError
    label, form, closes = found.groups()
    if form is None:
        return _phrase(label)
    if not label:
        raise ValueError
    return _word(label, form, closes.count(")") - 1)


def _phrase(label: str) -> _Step:
    label = penn.category(label)
    return "" if label in penn.WRAPPERS else label, "", 0


def _word(tag: str, form: str, closes: int = 0) -> _Step:
    return None if tag == penn.TRACE else penn.word_tag(tag, form), penn.unescape(form), closes


class _Scanner:
    def __init__(self, text: str, limits: Limits) -> None:
        self.text, self.limits = text, limits
        self.collins = bool(_COLLINS_LABEL.search(text, 0, 1000))
        self.unclosed: list[int] = []
        self.words = 0

    def steps(self) -> Iterator[_Step]:
        nodes = 0
        for token in _TOKEN.finditer(self.text):
            if not self.unclosed:
                self._check_top_level(token, is_first=not nodes)
            for step in self._read(token):
                tag, form, closes = step
                nodes += not closes
                self.words += bool(form) and tag is not None
                self._check_size(token.start(), nodes)
                yield step
        if self.unclosed:
            raise _ScanError(
                "unbalanced-brackets",
                self.unclosed[-1],
                f"this bracket is never closed; the tree lacks {len(self.unclosed)} ')'",
            )

    def _check_top_level(self, token: re.Match[str], is_first: bool) -> None:
        if token[0] == ")":
            raise _ScanError("unbalanced-brackets", token.start(), "this ')' closes nothing")
        if token["words_after"]:
            raise _ScanError(
                "stray-text", token.start(), f"{quote(token[0])} is outside the brackets"
            )
        if not is_first:
            cause = "the tree has ended, but more follows; look for a ')' too many before this"
            raise _ScanError("unbalanced-brackets", token.start(), cause)

    def _check_size(self, offset: int, nodes: int) -> None:
        for name, size, limit in (
            ("levels", len(self.unclosed), self.limits.max_depth),
            ("words", self.words, self.limits.max_words),
            ("nodes", nodes, self.limits.max_nodes),
        ):
            if size > limit:
                raise _ScanError(
                    f"too-many-{name}", offset, f"the tree has more than {limit} {name}"
                )

    def _read(self, token: re.Match[str]) -> Iterator[_Step]:
        label, closed = token["label"], token["closed"] or token[0] == ")"
        group = "words_after" if label is None else "words"
        words = (token[group] or "").strip(_SPACE)
        if token["bracket"]:
            yield _word(token["bracket_tag"], token["bracket"])
        elif label and closed and not self.collins:
            yield self._leaf(label, words, token.start())
        else:
            if label is not None:
                if closed and not words and self.words:
                    raise _ScanError("missing-word", token.start(), "these brackets hold nothing")
                self.unclosed.append(token.start())
                yield _phrase(self._collins_label(label) if self.collins else label)
            if words.strip():
                yield from self._slashed_words(words, token.start(group))
            if closed:
                self.unclosed.pop()
                yield None, "", 1

    def _leaf(self, tag: str, form: str, offset: int) -> _Step:
        if not form:
            if tag in penn.WRAPPERS:
                raise _ScanError("empty-parse", offset, _NO_WORDS)
            raise _ScanError("missing-word", offset, f"{quote(f'({tag} )')} needs a tag and a word")
        if _SPACES.search(form):
            if penn.category(tag) in _PHRASES or "\n" in form:
                raise _untagged(form, offset)
            form = _SPACES.sub(" ", form)
        return _word(tag, form)

    @staticmethod
    def _collins_label(label: str) -> str:
        label = penn.category(label.partition("~")[0])
        return "NP" if label == "NPB" else label

    def _slashed_words(self, words: str, offset: int) -> Iterator[_Step]:
        """Collins's leaves: `The/DT bird/NN ,/PUNC,`."""
        if not self.collins:
            raise _untagged(words, offset)
        for leaf in re.finditer(r"\S+", words, re.ASCII):
            form, _, tag = leaf[0].rpartition("/")
            if not (form and tag):
                raise _untagged(leaf[0], offset + leaf.start())
            yield _word(tag.removeprefix("PUNC") or tag, form)


def _untagged(words: str, offset: int) -> _ScanError:
    return _ScanError(
        "untagged-word",
        offset,
        f"{quote(words)} is not a tagged word; write each as (TAG word), with -LRB- and -RRB- for "
        "brackets, and check that none is missing",
    )
