"""A file of bracketed trees: a treebank, a parser's output, or k-best lists."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from parsegrade.formats.bracket_layout import TREE_START, Block, read_blocks, split_block
from parsegrade.formats.candidates import from_brackets, invalid, pass_over
from parsegrade.formats.characters import quote, storable
from parsegrade.formats.counting import require_few_candidates
from parsegrade.formats.limits import Limits
from parsegrade.syntax.sentences import Candidate, Sentence

_NUMBER = r"[-+\u2212]?(?:\d++[.,]?\d*+(?:e[-+]?\d+)?|inf(?:inity)?|nan)"
_SCORES = re.compile(rf"(?:{_NUMBER}\s++){{0,3}}({_NUMBER})", re.IGNORECASE | re.ASCII)
_BLLIP_HEADER = re.compile(r"([0-9]{1,6})(?:\t[^\t]+| \S+)")
_COMMENT = re.compile(r"#|;;|%%|\*x\*|```")
# What Stanford's and Collins's parsers print between their trees.
_LOG = re.compile(r"Parsing \[sent\. |Parsed (\d|file)|(PROB|TIME) \d|\S++ (0|-\d[\d.e-]*+) \S")
_DAMAGED_TREE = re.compile(r"^SENTENCE_SKIPPED|\)\s*\)|\)\s*\(")
# A bracket that holds another, ends its line or is a tagged word; prose in brackets is none.
_TREE = re.compile(r"\s*+[^\s()]*+\s*+(?:\(|$)|[A-Z$]++ \S+\)\s*$|\S+~\d+~\d+\s|\)\s*(?:$|\()")
_BLLIP_FAILURE = re.compile(r"0\t\S+\s*$")
_PYTHON_TUPLE = re.compile(r"""\(*+u?['"]\S*['"], """)


def starts(line: str) -> bool:
    if not (start := TREE_START.match(line)):
        return bool(_BLLIP_FAILURE.match(line))
    at = start.end()
    return bool(_TREE.match(line, at, at + 1000) and not _PYTHON_TUPLE.match(line, at, at + 1000))


def read_sentences(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    reader = _Reader(limits)
    for block in read_blocks(lines, limits):
        yield from reader.read_line(block) if block.prefix is None else reader.read_trees(block)
    yield from reader.finish()


@dataclass
class _List:
    """One sentence's candidates. BLLIP says beforehand how many are `promised`."""

    line: int
    id: str | None = None
    promised: int | None = None
    candidates: list[Candidate] = field(default_factory=list)
    forms: tuple[str, ...] | None = None

    def as_sentence(self) -> Sentence:
        found = len(self.candidates)
        if self.promised == 0:
            message = f"line {self.line}: the parser found no parse"
            self.candidates.append(invalid("", "empty-parse", message))
        elif self.promised is not None and found < self.promised:
            message = f"line {self.line}: the list ends after {found} of its {self.promised} parses"
            self.candidates.append(invalid("", "short-list", message))
        return Sentence(tuple(self.candidates), self.id)


class _Reader:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.list: _List | None = None
        self.header: Block | None = None  # It is BLLIP's only if a score follows.
        self.score: float | None = None
        self.stray: list[Block] = []
        self.started = False

    def read_line(self, block: Block) -> Iterator[Sentence]:
        """A line with no tree."""
        text = block.text
        in_bllip_list = self.list is not None and self.list.promised is not None
        if not text:
            if not in_bllip_list:
                yield from self._end_list()
        elif (self.header or in_bllip_list) and (scores := _bllip_scores(text)):
            if header := self.header:
                self.header = None
                yield from self._start_bllip_list(header)
            # A reranked list has the reranker's score first; the last is a probability.
            self.score = _score(scores[1], base=2)
        elif not (_COMMENT.match(text) or _LOG.match(text)):
            self._drop_header()
            if not _BLLIP_HEADER.fullmatch(text):
                self._note_stray(block)
            elif text.split()[0] == "0":
                yield from self._start_bllip_list(block)
                yield from self._end_list()
            else:
                self.header = block

    def read_trees(self, block: Block) -> Iterator[Sentence]:
        self._drop_header()
        yield from self._end_stray()
        self.started = True
        prefix = block.prefix or ""
        scores = None if not prefix or prefix.isdigit() else _SCORES.fullmatch(prefix)
        score, self.score = _score(scores[1]) if scores else self.score, None
        for candidate in self._candidates(block, score):
            if self.list and self.list.promised:
                self.list.candidates.append(candidate)
                if len(self.list.candidates) == self.list.promised:
                    yield from self._end_list()
            elif scores:
                yield from self._add_to_berkeley_list(candidate, block.line)
            else:
                yield from self._end_list()
                yield Sentence((candidate,), storable(prefix) or None)

    def finish(self) -> Iterator[Sentence]:
        self._drop_header()
        yield from self._end_list()
        yield from self._end_stray()

    def _candidates(self, block: Block, score: float | None) -> Iterator[Candidate]:
        whole = from_brackets(block.text, self.limits, block.line, block.column, score)
        if whole.tree:
            yield whole
            return
        for text, line, column, _ in split_block(block, self.limits):
            is_whole = len(text) == len(block.text)
            yield whole if is_whole else from_brackets(text, self.limits, line, column, score)

    def _start_bllip_list(self, header: Block) -> Iterator[Sentence]:
        yield from self._end_list()
        yield from self._end_stray()
        count, name = header.text.split(maxsplit=1)
        require_few_candidates(int(count), f"line {header.line}", self.limits)
        self.list, self.started = _List(header.line, storable(name), int(count)), True

    def _add_to_berkeley_list(self, candidate: Candidate, line: int) -> Iterator[Sentence]:
        # Output with one scored parse a sentence has no blank lines, so other words end a list too.
        forms = candidate.tree.forms if candidate.tree else None
        if self.list and forms and self.list.forms not in (None, forms):
            yield from self._end_list()
        self.list = self.list or _List(line)
        self.list.forms = self.list.forms or forms
        self.list.candidates.append(candidate)
        require_few_candidates(len(self.list.candidates), f"line {self.list.line}", self.limits)

    def _end_list(self) -> Iterator[Sentence]:
        if self.list:
            yield self.list.as_sentence()
            self.list = None

    def _drop_header(self) -> None:
        if self.header:
            self._note_stray(self.header)
            self.header = None

    def _note_stray(self, block: Block) -> None:
        if not self.started and not _DAMAGED_TREE.search(block.text):
            pass_over(block.text, block.line)
        elif len(self.stray) < self.limits.max_nodes:
            self.stray.append(block)
        else:
            self.stray[-1] = block

    def _end_stray(self) -> Iterator[Sentence]:
        """Text among the trees may stand for a failed parse, so it keeps its place."""
        if self.stray:
            first, last = self.stray[0], self.stray[-1]
            place = f"line {first.line}" + (f" to line {last.line}" if last is not first else "")
            message = f"{place}: {quote(first.text)} is not a tree, which starts with '('"
            candidate = invalid("\n".join(b.text for b in self.stray), "stray-text", message)
            self.stray = []
            if self.list:
                self.list.candidates.append(candidate)
            else:
                yield Sentence((candidate,))


def _bllip_scores(text: str) -> re.Match[str] | None:
    """Two whole numbers are a header."""
    is_header = _BLLIP_HEADER.fullmatch(text) and not text.split()[1].startswith("-")
    return None if is_header else _SCORES.fullmatch(text)


def _score(number: str, base: float = math.e) -> float | None:
    """As a natural logarithm, if it is finite. Java writes a decimal comma in some locales."""
    score = float(number.replace(",", ".").replace("\u2212", "-")) * math.log(base)
    return score if math.isfinite(score) else None
