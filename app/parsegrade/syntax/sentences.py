"""What the readers produce and the assessor takes."""

from dataclasses import dataclass
from typing import Any

from parsegrade.errors import ParsegradeError
from parsegrade.syntax.trees import Kind, Tree

OWN_SOURCE = "parsegrade"
"""The `source` of a parse that Parsegrade made. The readers give it to no other."""


@dataclass(frozen=True)
class Candidate:
    """One parse of a sentence: a `tree`, or else the `error` that kept it from being read.

    `parse` is its text as brackets or CoNLL, and reads back as the same tree. `score` is the
    parser's log probability, and finite. `scheme` names a dependency scheme, once it is known,
    and `rival_scheme` another that fits the tree too, but under which it means something else.
    """

    parse: str
    tree: Tree | None = None
    error: ParsegradeError | None = None
    source: str | None = None
    score: float | None = None
    scheme: str | None = None
    rival_scheme: str | None = None

    @property
    def kind(self) -> Kind | None:
        return self.tree.kind if self.tree else None

    @property
    def forms(self) -> tuple[str, ...]:
        return self.tree.forms if self.tree else ()


@dataclass(frozen=True)
class Query:
    """Some words whose connection the caller asks about, or the `error` in the asking.

    They are given as ids that count from 1, or as `(start, end)` offsets into the sentence's text.
    """

    id: str | None = None
    words: tuple[int, ...] = ()
    chars: tuple[tuple[int, int], ...] = ()
    error: ParsegradeError | None = None


@dataclass(frozen=True)
class Sentence:
    """A sentence with its candidate parses. With none, Parsegrade parses `text` itself.

    `start_char` is where `text` starts in its document. `warnings` are guesses made in reading it.
    """

    candidates: tuple[Candidate, ...] = ()
    id: str | None = None
    text: str | None = None
    doc_id: str | None = None
    meta: dict[str, Any] | None = None
    start_char: int | None = None
    queries: tuple[Query, ...] = ()
    warnings: tuple[ParsegradeError, ...] = ()
