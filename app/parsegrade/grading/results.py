"""What grading returns, in Python and as JSON."""

from functools import partial
from operator import is_
from typing import Any, Literal, Self, TypeAlias

from pydantic import BaseModel, Field

from parsegrade.errors import ParsegradeError
from parsegrade.syntax.trees import Kind

Verdict: TypeAlias = Literal["accept", "review", "reject", "invalid"]
VERDICTS: tuple[Verdict, ...] = ("accept", "review", "reject", "invalid")

_is_none = partial(is_, None)  # It is asked of every field of every word, so it must be quick.


class Problem(BaseModel):
    """A stable code, and a message that gives the place and the cause."""

    code: str
    message: str

    @classmethod
    def of(cls, error: ParsegradeError) -> Self:
        return cls(code=error.code, message=error.message)


class Scores(BaseModel, extra="allow"):
    """Each signal alone, 0-100, higher is better; null if the bundle lacks it."""

    ensemble: float | None = None
    semantic: float | None = None
    anomaly: float | None = None
    affinity: float | None = None


class Word(BaseModel):
    """A word as submitted. Only a dependency parse has `head` (0 for the root) and what follows."""

    id: int
    form: str
    tag: str
    head: int | None = Field(default=None, exclude_if=_is_none)
    deprel: str | None = Field(default=None, exclude_if=_is_none)
    p_error: float | None = Field(default=None, exclude_if=_is_none)
    start_char: int | None = Field(
        default=None, exclude_if=_is_none, description="Its offset in the result's `text`."
    )
    end_char: int | None = Field(default=None, exclude_if=_is_none)


class GradedConstituent(BaseModel):
    """A phrase, in preorder. `start` and `end` count words from 0, end excluded."""

    label: str
    start: int
    end: int
    p_error: float


class GradedConjunct(BaseModel):
    """One relation of the parse's meaning. With no evidence, `plausible` is null."""

    name: str
    type: Literal["type", "verb", "preposition"]
    args: list[str]
    word: int | None = Field(default=None, description="The id of its own word.")
    arg_words: list[int | None] = Field(
        default_factory=list, description="The ids of its arguments; null for one left unsaid."
    )
    p_correct: float | None = Field(
        default=None, description="The chance that the right parse has it, with these arguments."
    )
    variables: list[str] = Field(
        default_factory=list, description="Shared where two conjuncts share an argument."
    )
    filter: str | None = None
    score: float | None = None
    plausible: bool | None = None
    counts: dict[str, float] = Field(
        default_factory=dict, description="The queries behind the score."
    )


class Suggestion(BaseModel):
    """What would be better. `word` and `head` are word ids; head 0 is the root."""

    word: int | None = Field(default=None, exclude_if=_is_none)
    head: int | None = Field(default=None, exclude_if=_is_none)
    deprel: str | None = Field(default=None, exclude_if=_is_none)
    tag: str | None = Field(default=None, exclude_if=_is_none)
    label: str | None = Field(default=None, exclude_if=_is_none)
    start: int | None = Field(default=None, exclude_if=_is_none)
    end: int | None = Field(default=None, exclude_if=_is_none)


class Edit(BaseModel):
    """A word's new arc, in the candidate's own scheme. Head 0 is the root."""

    word: int
    head: int
    deprel: str


class Bracket(BaseModel):
    """A phrase. `start` and `end` count words from 0, end excluded."""

    label: str
    start: int
    end: int


class Finding(BaseModel):
    """One likely mistake, over the words `start` to `end`."""

    code: str
    start: int
    end: int
    p_error: float
    message: str
    evidence: list[str] = Field(default_factory=list)
    suggestion: Suggestion | None = None
    edits: list[Edit] = Field(
        default_factory=list, description="Every arc change of the fix. Together they give a tree."
    )
    remove: list[Bracket] = Field(
        default_factory=list, description="The phrases that the fix drops."
    )
    add: list[Bracket] = Field(default_factory=list, description="The phrases that the fix adds.")
    minor: bool = Field(default=False, description="Whether the doubt changes no conjunct.")
    attachments: list[int] = Field(
        default_factory=list,
        description="What it explains: indexes into `constituents`, or else into `words`.",
    )


class Repair(BaseModel):
    """A better tree over the same words."""

    parse: str
    grade: float


class Answer(BaseModel):
    """The chance that the part of the tree that joins a query's words is right."""

    id: str | None = None
    p_correct: float | None = None
    error: Problem | None = Field(default=None, exclude_if=_is_none)


class GradedCandidate(BaseModel):
    """A parse with its grades. One that is `invalid` has an `error` in their place."""

    source: str | None = None
    kind: Kind | None = None
    parse: str
    grade: float | None = Field(default=None, description="The expected LAS or bracket F1, 0-100.")
    p_correct: float | None = Field(
        default=None, description="The chance that the whole parse is right."
    )
    p_rc_correct: float | None = Field(
        default=None, description="The chance that every verb and preposition conjunct is right."
    )
    verdict: Verdict
    scores: Scores = Field(default_factory=Scores)
    words: list[Word] = Field(default_factory=list)
    constituents: list[GradedConstituent] = Field(default_factory=list)
    rc: list[GradedConjunct] = Field(default_factory=list)
    queries: list[Answer] = Field(default_factory=list)
    woodward: Literal["accept", "reject"] | None = Field(
        default=None, description="The semantic filters' own decision."
    )
    findings: list[Finding] = Field(default_factory=list)
    skeleton: str | None = None
    scheme: str | None = Field(
        default=None, description="The scheme that a dependency parse was read in."
    )
    warnings: list[Problem] = Field(
        default_factory=list, description="Why the grade or the verdict is not to be relied on."
    )
    repaired: Repair | None = Field(default=None, exclude_if=_is_none)
    error: Problem | None = None


class Assessment(BaseModel):
    """A sentence with its graded candidates, in the order given."""

    sentence_id: str | None = None
    doc_id: str | None = None
    meta: dict[str, Any] | None = Field(default=None, description="The caller's own, as sent.")
    text: str
    start_char: int | None = Field(
        default=None, description="Where `text` starts in its document, if that is known."
    )
    warnings: list[Problem] = Field(
        default_factory=list, description="What had to be guessed in reading the sentence."
    )
    model: str
    missing_signals: dict[str, str] | None = Field(
        default=None,
        exclude_if=_is_none,
        description="Why a multilingual model gives no score for these signals.",
    )
    best: int | None = Field(description="The candidate expected to be most accurate.")
    candidates: list[GradedCandidate]
    consensus: Repair | None = Field(
        default=None,
        exclude_if=_is_none,
        description="The best tree that can be made from the candidates and the networks.",
    )

    @property
    def best_candidate(self) -> GradedCandidate | None:
        return None if self.best is None else self.candidates[self.best]
