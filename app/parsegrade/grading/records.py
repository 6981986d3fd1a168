"""What the service keeps and answers, shared with its client."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from parsegrade.grading.results import Assessment


class Review(BaseModel):
    """A person's decision on a result's best candidate."""

    correct: bool = Field(description="Whether the best candidate has no mistake that is scored.")
    parse: str = Field(description="The right tree.")
    accuracy: float = Field(description="The best candidate's LAS or F1 against it, 0-100.")
    random: bool = Field(description="Whether the result was drawn at random, for the estimate.")
    created_at: datetime


class Result(Assessment):
    """A graded sentence, as the service keeps it."""

    id: str
    job_id: str
    label: str | None = Field(default=None, description="The name given to the run.")
    created_at: datetime = Field(description="When the job was accepted.")
    review: Review | None = Field(
        default=None, exclude_if=lambda review: review is None, description="Once it has one."
    )


class Progress(BaseModel):
    """How far a job has come."""

    id: str
    status: Literal["queued", "running", "done", "failed"] = Field(
        description="`failed` if the workers had to give up on every sentence."
    )
    total: int = Field(description="Sentences accepted.")
    done: int = Field(description="Sentences that have their result.")
    label: str | None
    model: str
    created_at: datetime

    @property
    def finished(self) -> bool:
        return self.done == self.total


class RunSource(BaseModel):
    """A run's valid results whose best candidate came from one parser."""

    source: str | None
    graded: int
    mean_grade: float
    baseline: float | None = Field(
        description="The mean grade of its earlier runs with this model; null if there are none, "
        "or this run is small or unfinished."
    )
    drifted: bool = Field(description="Whether `mean_grade` is clearly below `baseline`.")


class RunSummary(Progress):
    """A job with its grades so far."""

    mean_grade: float | None
    sources: list[RunSource] = Field(description="Commonest first.")


class Estimate(BaseModel):
    """The LAS or F1 of some results taken together, 0-100. It is null if there are none."""

    accuracy: float | None = Field(description="`expected`, corrected with the reviews.")
    low: float | None = Field(description="Of a 95% interval; null with too few reviews.")
    high: float | None
    expected: float | None = Field(description="What the grades alone say.")
    total: int = Field(description="The valid results.")
    reviewed: int = Field(description="Those of them that were reviewed as a random sample.")


class ComparedParse(BaseModel):
    id: str | None = Field(description="The result's id, if the service keeps it.")
    grade: float | None = Field(description="Null if the parse is invalid.")
    parse: str


class Disagreement(BaseModel):
    """A sentence that the two sides parse differently."""

    text: str
    difference: float = Field(description="b's grade less a's.")
    a: ComparedParse
    b: ComparedParse


class FindingChange(BaseModel):
    """How many of the paired sentences have a finding with this code, on each side."""

    code: str
    a: int
    b: int


class ParserComparison(BaseModel):
    """Two parsers on the sentences that both have. The figures are null if there are none."""

    paired: int
    only_a: int = Field(description="Sentences that b lacks, and that are left out.")
    only_b: int
    a: float | None = Field(description="a's expected LAS or F1. An invalid parse counts as 0.")
    b: float | None
    difference: float | None = Field(description="b less a.")
    low: float | None = Field(
        description="Of a 95% interval. It allows for the choice of sentences, but not for the "
        "judge's own bias. Null with fewer than two pairs."
    )
    high: float | None
    findings: list[FindingChange] = Field(description="The greatest change first.")
    disagreements: list[Disagreement] = Field(
        description="Those that move the difference most, first."
    )
