"""A file of CoNLL sentences."""

import re
from collections.abc import Iterable, Iterator

from parsegrade.formats.candidates import from_brackets, from_conll, pass_over
from parsegrade.formats.characters import storable, unquoted
from parsegrade.formats.limits import Limits
from parsegrade.syntax.sentences import Candidate, Sentence

_ROW = re.compile(r"[ \t]*([0-9]{1,9})([-.][0-9]+)?[\t ]")
_METADATA_LINE = re.compile(r"\n *# *(sent_id|text) *=(.*)")
_NEW_DOCUMENT = re.compile(r"\n *# *(?:newdoc(?:[ _]+id)?|doc_id) *(?:=(.*)|$)", re.MULTILINE)
_BLANK_LINES = re.compile(r"\n\n+")
_CONSTITUENCY = re.compile(r"^ *# *constituency *= *(?=\()(.*)", re.MULTILINE)
_FIRST_ROW = re.compile(
    r'\s*+"?[0-9]++(?:[-.][0-9]++)?"?(?:(?:\t[^\t]*+){7}|(?:\s++\S++){5}\s++[0-9_]+\s)'
    r"|1\t(?![^\t]*\()[^\t]*\t(?!\s*\()"
)


def starts(line: str) -> bool:
    return bool(_FIRST_ROW.match(line))


def read_sentences(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    doc_id = None
    for line, block in _blocks(map(_as_written, lines), limits):
        text = "\n".join(block).rstrip("\n")
        if "doc" in text and (named := _NEW_DOCUMENT.findall("\n" + text)):
            doc_id = storable(named[-1].strip()) or None
        metadata = _metadata(text)
        if not metadata and all(row.lstrip().startswith("#") for row in block if row):
            continue
        candidate = from_conll(text, limits, line)
        if candidate.tree and "\n\n" in text:
            candidate = from_conll(_BLANK_LINES.sub("\n", text), limits, line)
        candidates = _with_constituency(candidate, text, line, limits)
        yield Sentence(candidates, metadata.get("sent_id"), metadata.get("text"), doc_id)


def _as_written(line: str) -> str:
    """Before a spreadsheet quoted its cells, and padded its comments with tabs."""
    if '"' not in line and line[-1:] != "\t":
        return line
    if line.startswith(("#", '"#')):
        return unquoted(line.rstrip("\t"))
    cells = line.split("\t")
    is_all_quoted = line.startswith('"')
    # A word such as "so" is left alone: a spreadsheet has no cause to quote it.
    return "\t".join(
        unquoted(cell) if is_all_quoted or '""' in cell[1:-1] or "," in cell else cell
        for cell in cells
    )


def _with_constituency(
    rows: Candidate, text: str, line: int, limits: Limits
) -> tuple[Candidate, ...]:
    """Stanza writes its constituency tree as a comment, also when it has made no dependencies."""
    if "constituency" not in text or not (found := _CONSTITUENCY.search(text)):
        return (rows,)
    line += text.count("\n", 0, found.start())
    tree = from_brackets(found[1], limits, line, found.start(1) - found.start() + 1)
    has_labels = any(row.count("\t") > 7 and row.split("\t")[7] != "_" for row in text.split("\n"))
    return (rows, tree) if has_labels or "\t" not in text else (tree,)


def _metadata(text: str) -> dict[str, str]:
    found = _METADATA_LINE.findall("\n" + text)
    return {key: storable(stripped) for key, value in found if (stripped := value.strip())}


def _blocks(lines: Iterable[str], limits: Limits) -> Iterator[tuple[int, list[str]]]:
    """Each sentence's first line number and lines. Blank lines stay, so that numbers hold."""
    block, started = _Block(1), False
    longest = 10 * limits.max_nodes  # Only memory is at stake: such a sentence is invalid anyway.
    for number, line in enumerate(lines, 1):
        if line.startswith(block.next_row) and len(block.lines) <= longest:
            block.lines.append(line)
            block.words += 1
            block.next_row, started = f"{block.words + 1}\t", True
        elif not line.strip() or line.startswith("```"):
            if 0 < len(block.lines) <= limits.max_nodes:
                block.lines.append("")
        else:
            is_comment = line.lstrip().startswith("#")
            row = None if is_comment else _ROW.match(line)
            started = started or bool(row and (row[1] in ("0", "1") or "\t" in line))
            if not started and not is_comment and _is_title(line):
                pass_over(line, number)
                block.lines += [""] * bool(block.lines)
                continue
            if not 0 < len(block.lines) <= longest or block.ends_before(line, row, is_comment):
                if block.lines:
                    yield block.start, block.lines
                block = _Block(number)
            block.add(line, row, is_comment)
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
        self.has_stray_text = False
        self.next_row = "\n"  # How the next word's row starts; as yet, no line can.

    def add(self, line: str, row: re.Match[str] | None, is_comment: bool) -> None:
        self.lines.append(line)
        if row and not row[2]:
            self.words = max(int(row[1]), 1)
        elif not row and not is_comment:
            self.has_stray_text = True
        is_sound = self.words or not self.has_stray_text
        self.next_row = f"{self.words + 1}\t" if is_sound else "\n"

    def ends_before(self, line: str, row: re.Match[str] | None, is_comment: bool) -> bool:
        after_blank = not self.lines[-1]
        if is_comment:
            if self.words or self.has_stray_text:
                return after_blank or not self.words or bool(_metadata(line))
            # Comments alone are a failed parse, once the next sentence names itself.
            keys = _metadata(line).keys() if after_blank else None
            return bool(keys and keys & _metadata("\n".join(self.lines)).keys())
        is_first_row = bool(row and int(row[1]) <= 1 and not (row[2] or "").startswith("."))
        if not self.words:
            return self.has_stray_text and (after_blank or is_first_row)
        if is_first_row:
            return after_blank or self.words > 1
        if row:
            return after_blank and int(row[1]) - self.words not in (0, 1)
        return after_blank and not line.startswith("\t")
