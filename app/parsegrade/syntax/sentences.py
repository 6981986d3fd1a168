"""What the readers produce and the assessor takes."""

from dataclasses import dataclass

from parsegrade.errors import ParsegradeError
from parsegrade.syntax.trees import Kind, Tree


@dataclass(frozen=True)
class Candidate:
    """One parse of a sentence: a `tree`, or else the `error` that kept it from being read.

    `parse` is its text as brackets or CoNLL, and reads back as the same tree. `score` is the
    parser's log probability, and finite. `scheme` names a dependency scheme, once it is known.
    """

    parse: str
    tree: Tree | None = None
    error: ParsegradeError | None = None
    source: str | None = None
    score: float | None = None
    scheme: str | None = None

    @property
    def kind(self) -> Kind | None:
        return self.tree.kind if self.tree else None


@dataclass(frozen=True)
class Sentence:
    """A sentence with its candidate parses. With none, Parsegrade parses `text` itself."""

    candidates: tuple[Candidate, ...] = ()
    id: str | None = None
    text: str | None = None
