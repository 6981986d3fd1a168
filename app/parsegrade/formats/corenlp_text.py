"""What CoreNLP and the Stanford parser print: for each sentence, any of a header, its tokens, a
tree and typed dependencies."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from parsegrade.formats import typed_dependencies
from parsegrade.formats.bracket_layout import balance
from parsegrade.formats.candidates import from_brackets, invalid
from parsegrade.formats.characters import quote, storable
from parsegrade.formats.limits import Limits
from parsegrade.formats.penn import unescape
from parsegrade.syntax.sentences import Candidate, Sentence

_HEADER = re.compile(r"Sentence #[0-9]+ \([0-9]+ tokens?\b.*:\s*$")
_DOCUMENT = re.compile(r"Document: ID=(.*) \([0-9]+ sentences?, ")
_TOKEN = re.compile(r"\[Text=(\S.{0,99}?) CharacterOffsetBegin=([0-9]{1,9})([^\]]{0,500})")
_TAG = re.compile(r" PartOfSpeech=(\S+)")
_FAILURE = re.compile(r"SENTENCE_SKIPPED|Sentence skipped")
_DAMAGED_ARC = re.compile(r"[\w:]++\(|[^(].*-[0-9]{1,6}\)\s*$")


def starts(line: str) -> bool:
    return bool(_HEADER.match(line) or _DOCUMENT.match(line)) or typed_dependencies.starts(line)


def _is_arc(line: str) -> bool:
    """A damaged one too, which must not go unseen."""
    return typed_dependencies.starts(line) or bool(_DAMAGED_ARC.match(line))


@dataclass
class _Record:
    """The parts of one sentence. `header` is the number of the line that announced it, or 0."""

    header: int = 0
    text: list[str] = field(default_factory=list)
    start_char: int | None = None
    tokens: list[typed_dependencies.Token] = field(default_factory=list)
    tree: list[tuple[int, str]] = field(default_factory=list)
    arcs: list[tuple[int, str]] = field(default_factory=list)
    section: Literal["text", "tree", "arcs", None] = None
    """What the last line was part of. A blank line ends it."""
    depth: int = 0

    def ends_before(self, line: str) -> bool:
        """With no headers, a second tree or list of arcs starts the next sentence."""
        if self.header or (self.section == "tree" and self.depth > 0):
            return False
        if line.startswith("("):
            return bool(self.tree or self.arcs)
        return bool(self.arcs and self.section != "arcs" and _is_arc(line))

    def add(self, n: int, line: str) -> None:
        if _HEADER.match(line):
            self.header, self.section = n, "text"
        elif not line.strip() or line.startswith("[Text="):
            self.section = None
            for form, start, rest in _TOKEN.findall(line):
                self.start_char = self.start_char if self.tokens else int(start)
                self.tokens.append((unescape(form), tag[1] if (tag := _TAG.search(rest)) else ""))
        elif self.section == "text":
            self.text.append(line.strip())
        elif (self.section == "tree" and self.depth > 0) or (line[0] == "(" and not self.tree):
            self.section, self.depth = "tree", self.depth + balance(line)
            self.tree.append((n, line))
        elif _is_arc(line) and (self.section == "arcs" or not self.arcs):
            self.section = "arcs"
            self.arcs.append((n, line.strip()))

    def sentences(self, doc_id: str | None, limits: Limits) -> Iterator[Sentence]:
        candidates: list[Candidate] = []
        text, tokens, arcs = " ".join(self.text), self.tokens, Sentence()
        if self.tree:
            brackets = "\n".join(line for _, line in self.tree)
            candidates.append(from_brackets(brackets, limits, self.tree[0][0]))
            if tree := candidates[0].tree:
                tokens = tokens or list(zip(tree.forms, tree.tags, strict=True))
                text = text or " ".join(tree.forms)
        if self.arcs:
            arcs = typed_dependencies.read_sentence(self.arcs, tokens, limits)
            candidates += arcs.candidates
        if self.header and not candidates:
            cause = "there is no parse; run the `parse` or `depparse` annotator"
            candidates.append(invalid("", "empty-parse", f"line {self.header}: {cause}"))
        if candidates:
            yield Sentence(
                tuple(candidates),
                text=storable(text) or None,
                doc_id=doc_id,
                start_char=self.start_char,
                warnings=arcs.warnings,
            )


def read_sentences(lines: Iterable[str], limits: Limits) -> Iterator[Sentence]:
    record, doc_id = _Record(), None
    for n, line in enumerate(lines, 1):
        document, has_failed = _DOCUMENT.match(line), _FAILURE.match(line)
        if document or has_failed or _HEADER.match(line) or record.ends_before(line):
            yield from record.sentences(doc_id, limits)
            record = _Record()
        if document:
            doc_id = storable(document[1])
        elif has_failed:
            fault = invalid("", "empty-parse", f"line {n}: the parser gave up: {quote(line)}")
            yield Sentence((fault,), doc_id=doc_id)
        else:
            record.add(n, line)
    yield from record.sentences(doc_id, limits)
