"""Where each tree starts and ends in a file of brackets.

Depth decides. Where brackets do not balance, the layout does, so that a broken tree takes no sound
neighbour with it.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from parsegrade.formats.brackets import LITERAL_BRACKET
from parsegrade.formats.limits import Limits

TREE_START = re.compile(r"((?:[^\t()]{1,200}+\t){0,4}|(?:-[\w.+-]++ ++){1,4})\s*+\(")
"""The group holds what may stand before a tree on its line: scores, or an id."""

_WRAPPER = re.compile(r"\(\s*+(?:(?:ROOT|TOP|S1)\b|\(|$)")
_CLAUSE = re.compile(r"\((?:S|SQ|SBARQ|SINV|FRAG)\b")
_LITERAL = re.compile(LITERAL_BRACKET)
_BRACKET = re.compile(LITERAL_BRACKET + r"|[()]")


class Block(NamedTuple):
    """Lines that hold whole trees, or one line that holds none (`prefix` is then None)."""

    text: str
    line: int
    column: int
    prefix: str | None


def read_blocks(lines: Iterable[str], limits: Limits) -> Iterator[Block]:
    held: list[str] = []
    first = column = indent = depth = 0
    prefix, longest = "", limits.max_nodes
    for number, line in enumerate(lines, 1):
        if held:
            if len(held) < longest and _continues(held, line, indent, depth):
                held.append(line)
                depth += balance(line)
                continue
            yield Block("\n".join(held).rstrip(), first, column + 1, prefix)
            held = []
        if found := TREE_START.match(line):
            first, column, prefix = number, found.end() - 1, found[1].strip()
            indent = 0 if prefix else column
            held = [line[column:]]
            depth = balance(held[0])
        else:
            yield Block(line.strip(), number, 1, None)
    if held:
        yield Block("\n".join(held).rstrip(), first, column + 1, prefix)


def balance(text: str) -> int:
    depth = text.count("(") - text.count(")")
    if "B- (" in text or "B- )" in text:
        depth -= sum(1 if found["bracket"] == "(" else -1 for found in _LITERAL.finditer(text))
    return depth


def _continues(held: list[str], line: str, indent: int, depth: int) -> bool:
    text = line.lstrip()
    is_indented = len(line) - len(text) > indent
    if depth <= 0:
        # What is indented under a tree that has closed shows that it closed too soon.
        is_rest = is_indented and text.startswith("(") and not _WRAPPER.match(text)
        return text.startswith(")") or (is_rest and not (_CLAUSE.match(text) and not balance(text)))
    if not text or is_indented or text.startswith(")"):
        return True
    if not text.startswith("("):
        # Only a line that was wrapped goes on with a word.
        return ")" in text and "\t" not in text and not held[-1].rstrip().endswith(")")
    if len(held) <= 2 and not any(")" in above for above in held) and balance(text):
        return True
    if _WRAPPER.match(text) or not held[-1].strip() or held[-1][: indent + 1].isspace():
        return len(held) == 1 and bool(_WRAPPER.fullmatch(held[0].strip()))
    return not (_CLAUSE.match(text) and _looks_whole(held, text))


def _looks_whole(held: list[str], clause: str) -> bool:
    """Is an unindented clause the next tree, and not the next line of this one?"""
    if len(held) == 1:
        return not _WRAPPER.fullmatch(held[0].strip())
    return balance(clause) == 0 and held[-1].rstrip().endswith("))")


def split_block(block: Block, limits: Limits) -> Iterator[Block]:
    """Trees that share a line. Stray text stays with the tree before it."""
    text, line, column, prefix = block
    start = 0
    for end in _tree_starts(text, limits):
        piece = text[start:end]
        yield Block(piece.rstrip(), line, column, prefix)
        breaks = piece.count("\n")
        column = len(piece) - piece.rfind("\n") if breaks else column + len(piece)
        line, start = line + breaks, end
    yield Block(text[start:], line, column, prefix)


def _tree_starts(text: str, limits: Limits) -> Iterator[int]:
    """The offsets of the second tree and the rest."""
    is_balanced = balance(text) == 0
    depth = size = 0
    previous = "("
    for found in _BRACKET.finditer(text):
        at = found.start()
        if found[0] == "(" and previous == ")":
            may_start = depth <= 0 and (is_balanced or _CLAUSE.match(text, at))
            if may_start or (not is_balanced and _WRAPPER.match(text, at)):
                yield at
                depth = size = 0
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        previous, size = found[0][-1], size + 1
        if size > 4 * limits.max_nodes:
            return
