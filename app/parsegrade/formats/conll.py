"""One sentence in CoNLL-U, CoNLL-X or CoNLL-2009."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import quote, require_storable
from parsegrade.formats.decoding import split_lines
from parsegrade.formats.limits import TRUSTED, Limits
from parsegrade.syntax.trees import ROOT, DependencyTree

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)

_IDS = tuple(map(str, range(1, 1000)))
_POSITIONS = {str(number): number - 1 for number in range(1000)}
_NUMBER = re.compile(r"[0-9]{1,9}")
_RANGE_OR_EMPTY_NODE = re.compile(r"[0-9]+[-.][0-9]+")
_SPACES = re.compile(r"[ \t]+")
_BREAKS = re.compile(r"[\t\n\r]")


class Row(NamedTuple):
    """A line that is no comment, in CoNLL-U's ten columns. `offset` counts lines from 0."""

    offset: int
    cells: list[str]

    @property
    def is_word(self) -> bool:
        return self.cells[ID].isdigit()


def read_tree(text: str, limits: Limits = TRUSTED, *, line: int = 1) -> DependencyTree:
    """`line` is where the text starts in its file, for the errors."""
    require_storable(text, line)
    if text.count("\n") > limits.max_nodes:
        raise _fault("too-many-words", line, f"the sentence has more than {limits.max_words} words")
    lines = split_lines(text)
    tree = _read_ordinary(lines)
    if tree is None:
        tree = _read_words([row for row in read_rows(lines, line) if row.is_word], line)
    if len(tree) > limits.max_words:
        raise _fault("too-many-words", line, f"the sentence has more than {limits.max_words} words")
    return tree


def write_tree(tree: DependencyTree) -> str:
    """The rows, with no newline at the end."""
    words = zip(tree.forms, tree.tags, tree.xpos, tree.heads, tree.deprels, strict=True)
    return write_rows(
        (number, form, None, tag, xpos, None, head + 1, deprel, None, None)
        for number, (form, tag, xpos, head, deprel) in enumerate(words, 1)
    )


def write_rows(rows: Iterable[Sequence[str | int | None]]) -> str:
    """A missing value is written `_`, and a tab or newline inside one as a space."""
    lines = []
    for row in rows:
        cells = ["_" if cell is None or cell == "" else str(cell) for cell in row]
        if _BREAKS.search("".join(cells)):
            cells = [_BREAKS.sub(" ", cell) for cell in cells]
        lines.append("\t".join(cells))
    return "\n".join(lines)


def rewrite(parse: str, tree: DependencyTree) -> str:
    """The user's own text as CoNLL-U, with the heads and labels of a tree over the same words."""
    lines = split_lines(parse)
    rows = read_rows(lines)
    words = (row for row in rows if row.is_word)
    for row, head, deprel in zip(words, tree.heads, tree.deprels, strict=True):
        if row.cells[DEPS] == f"{row.cells[HEAD]}:{row.cells[DEPREL]}":
            row.cells[DEPS] = f"{head + 1}:{deprel}"
        row.cells[HEAD], row.cells[DEPREL] = str(head + 1), deprel
    for row in rows:
        lines[row.offset] = "\t".join(row.cells)
    return "\n".join(lines)


def read_rows(lines: Sequence[str], line: int = 1) -> list[Row]:
    """The rows of any dialect. All the words of a sentence must have the same layout."""
    rows = [
        Row(offset, _split(text))
        for offset, text in enumerate(lines)
        if text.strip() and not text.lstrip().startswith("#")
    ]
    widths = [len(row.cells) for row in rows if row.is_word]
    # CoNLL-X may leave out its last two columns, and CoNLL-2009 has twelve or more.
    width = 10 if 10 in widths or not widths or min(widths) < 8 else min(widths)
    for offset, cells in rows:
        if _RANGE_OR_EMPTY_NODE.fullmatch(cells[ID]):
            continue
        if not _NUMBER.fullmatch(cells[ID]):
            cause = f"{quote(lines[offset])} is not a row, which starts with a word's number"
            raise _fault("bad-row", line + offset, cause)
        if len(cells) < width or (width <= 10 and any(cells[width:])):
            raise _fault(
                "bad-columns",
                line + offset,
                f"word {cells[ID]} has {len(cells)} columns, not {width}; separate them with tabs, "
                "and leave out any word that is itself a tab or a newline",
            )
    return [Row(offset, _as_conllu(cells)) for offset, cells in rows]


def _read_ordinary(lines: Sequence[str]) -> DependencyTree | None:
    """A sound tree in ten tidy columns, or else None."""
    rows = [line.split("\t", 10) for line in lines if line and line[0] != "#"]
    if rows and rows[-1][ID] != str(len(rows)):
        rows = [r for r in rows if r[ID].isdigit() or not _RANGE_OR_EMPTY_NODE.fullmatch(r[ID])]
    try:
        ids, forms, _, tags, xpos, _, heads, deprels, _, _ = zip(*rows, strict=True)
        tree = DependencyTree(forms, tags, tuple([_POSITIONS[h] for h in heads]), deprels, xpos)
    except (ValueError, KeyError):
        return None
    cells = forms + tags + xpos + deprels
    tidy = ids == _IDS[: len(ids)] and all(cells) and " " not in "".join(cells)
    return tree if tidy and max(tree.heads) < len(ids) and not _find_cycle(tree.heads) else None


def _split(line: str) -> list[str]:
    """At tabs first, since a form may hold spaces."""
    cells = [cell.strip(" ") or cell for cell in line.lstrip(" \t").split("\t", 100)]
    while len(cells) > 10 and not cells[-1].strip():
        cells.pop()
    if len(cells) != 10:
        spaced = _SPACES.split(line.strip(" \t"), 100)
        if len(spaced) == 10 or len(cells) < 8 <= len(spaced):
            return spaced
    return cells


def _as_conllu(cells: list[str]) -> list[str]:
    if len(cells) >= 12 and not cells[HEAD].isdigit():
        # CoNLL-2009 pairs each gold column with a predicted one.
        pairs = zip(cells[2:12:2], cells[3:12:2], strict=True)
        lemma, xpos, feats, head, deprel = (p if gold in ("_", "") else gold for gold, p in pairs)
        return [cells[ID], cells[FORM], lemma, "_", xpos, feats, head, deprel, "_", "_"]
    return cells[:10] + ["_"] * (10 - len(cells))


def _read_words(words: Sequence[Row], line: int) -> DependencyTree:
    if not words:
        raise _fault("empty-parse", line, "the sentence has no words; the parser may have failed")

    def fault(code: str, word: int, cause: str) -> ParsegradeError:
        offset, cells = words[word]
        return _fault(code, line + offset, f"word {cells[ID]} ({quote(cells[FORM])}) {cause}")

    for word, (_, cells) in enumerate(words):
        if int(cells[ID]) != word + 1:
            raise fault("bad-id", word, f"should be word {word + 1}; number a sentence from 1 up")
        if not cells[FORM]:
            raise fault("missing-word", word, "has an empty FORM")
    for word, (_, cells) in enumerate(words):
        if not _NUMBER.fullmatch(cells[HEAD]) or int(cells[HEAD]) > len(words):
            cause = f"has HEAD {quote(cells[HEAD])}, which must be a number from 0 to {len(words)}"
            raise fault("bad-head", word, cause)

    def column(index: int) -> tuple[str, ...]:
        return tuple(row.cells[index].strip() or "_" for row in words)

    forms = tuple(row.cells[FORM] for row in words)
    heads = tuple(
        ROOT if int(head) == word and label.lower() == "root" else int(head) - 1  # as in spaCy
        for word, (head, label) in enumerate(zip(column(HEAD), column(DEPREL), strict=True), 1)
    )
    tree = DependencyTree(forms, column(UPOS), heads, column(DEPREL), column(XPOS))
    if cycle := _find_cycle(heads):
        path = " -> ".join(str(word + 1) for word in [*cycle[:12], cycle[0]])
        raise fault("cycle", cycle[0], f"is in a cycle of heads ({path}), and reaches no root")
    return tree


def _find_cycle(heads: Sequence[int]) -> list[int]:
    """Walks up from each word in turn, marking the way, until it meets a mark."""
    marks = [0] * len(heads) + [-1]  # The last is that of ROOT.
    for walk in range(1, len(heads) + 1):
        word = walk - 1
        while not marks[word]:
            marks[word] = walk
            word = heads[word]
        if marks[word] == walk:
            cycle = [word]
            while heads[cycle[-1]] != word:
                cycle.append(heads[cycle[-1]])
            return cycle
    return []


def _fault(code: str, line: int, cause: str) -> ParsegradeError:
    return ParsegradeError(code, f"line {line}: {cause}")
