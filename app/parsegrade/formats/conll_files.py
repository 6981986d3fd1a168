"""A file of CoNLL sentences."""

import re
from collections.abc import Iterable, Iterator

from parsegrade.formats.candidates import from_conll, pass_over
from parsegrade.formats.characters import storable
from parsegrade.formats.limits import Limits
from parsegrade.syntax.sentences import Sentence

_ROW = re.compile(r"[ \t]*([0-9]{1,9})([-.][0-9]+)?[\t ]")
_METADATA = re.compile(r"^ *# *(sent_id|text) *=(.*)", re.MULTILINE)
_BLANK_LINES = re.compile(r"\n\n+")


def read_sentences(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    for line, block in _blocks(lines, limits):
        text = "\n".join(block).rstrip("\n")
        metadata = _metadata(text)
        if not metadata and all(row.lstrip().startswith("#") for row in block if row):
            continue
        candidate = from_conll(text, limits, line)
        if candidate.tree and "\n\n" in text:
            candidate = from_conll(_BLANK_LINES.sub("\n", text), limits, line)
        yield Sentence((candidate,), metadata.get("sent_id"), metadata.get("text"))


def _metadata(text: str) -> dict[str, str]:
    comments = text[: text.find("\n", text.rfind("#")) + 1 or None] if "#" in text else ""
    return {key: storable(v.strip()) for key, v in _METADATA.findall(comments) if v.strip()}


def _blocks(lines: Iterable[str], limits: Limits) -> Iterator[tuple[int, list[str]]]:
    """Each sentence's first line number and lines. Blank lines stay, so that numbers hold."""
    block = _Block(1)
    expected, started = "\n", False  # The start of the next word's row; at first, of none.
    longest = 10 * limits.max_nodes  # Only memory is at stake: such a sentence is invalid anyway.
    for number, line in enumerate(lines, 1):
        if line.startswith(expected) and len(block.lines) <= longest:
            block.lines.append(line)
            block.words += 1
        elif not line.strip() or line.startswith("```"):
            if 0 < len(block.lines) <= limits.max_nodes:
                block.lines.append("")
            continue
        else:
            row = _ROW.match(line)
            is_comment = line.lstrip().startswith("#")
            started = started or bool(row and (row[1] in "01" or "\t" in line))
            if not started and not is_comment and _is_title(line):
                pass_over(line, number)
                block.lines += [""] * bool(block.lines)
                continue
            if not 0 < len(block.lines) <= longest or block.ends_before(line, row, is_comment):
                if block.lines:
                    yield block.start, block.lines
                block = _Block(number)
            block.add(line, row, is_comment)
        expected = f"{block.words + 1}\t" if block.words else "\n"
    if block.lines:
        yield block.start, block.lines


def _is_title(line: str) -> bool:
    """Above the first row, anything but a damaged row."""
    return line.strip().count("\t") < 7 or line.upper().startswith("ID\t")


class _Block:
    """The lines of one sentence. Blank lines alone do not tell where it ends: files lose them,
    double them, and have them inside a word that is a newline."""

    def __init__(self, start: int) -> None:
        self.start = start
        self.lines: list[str] = []
        self.words = 0
        self.keys: set[str] = set()
        self.has_stray_text = False

    def add(self, line: str, row: re.Match[str] | None, is_comment: bool) -> None:
        self.lines.append(line)
        if row:
            self.words = self.words if row[2] else max(int(row[1]), 1)
        elif not is_comment:
            self.has_stray_text = True
        elif found := _METADATA.match(line):
            self.keys.add(found[1])

    def ends_before(self, line: str, row: re.Match[str] | None, is_comment: bool) -> bool:
        after_blank = not self.lines[-1]
        is_first_row = bool(row and int(row[1]) <= 1 and not (row[2] or "").startswith("."))
        if not self.words:
            if self.has_stray_text:
                return after_blank or is_comment or is_first_row
            found = _METADATA.match(line)
            return bool(after_blank and found and found[1] in self.keys)
        if is_comment:
            return after_blank or bool(_METADATA.match(line))
        if is_first_row:
            return after_blank or self.words > 1
        if row:
            return after_blank and int(row[1]) - self.words not in (0, 1)
        return after_blank and not line.startswith("\t")
