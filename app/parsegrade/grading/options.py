"""The choices that a caller makes for one run."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from parsegrade.syntax.trees import Kind


class Options(BaseModel):
    """How to grade. Every field is also a query option of `POST /assess`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    accept: float | None = Field(
        default=None,
        ge=0,
        le=1,
        description="Accept from this `p_correct` up; by default the bundle's.",
    )
    precision: float | None = Field(
        default=None,
        ge=0,
        le=1,
        description="In place of `accept`: the share of accepted parses that should be right.",
    )
    accept_on: Literal["parse", "rc"] = Field(
        default="parse",
        description="Whether `accept` and `precision` apply to `p_correct` or to `p_rc_correct`.",
    )
    reject: float = Field(default=80, ge=0, le=100, description="Reject below this grade.")
    repair: bool = Field(default=False, description="Look for a better tree.")
    consensus: bool = Field(
        default=False, description="Make one tree from all of a sentence's candidates."
    )
    kind: Kind | None = Field(
        default=None, description="The tree to make for a sentence with only text."
    )
    scheme: str | None = Field(
        default=None, description="The dependency scheme; by default detected."
    )

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        if self.accept is not None and self.precision is not None:
            raise ValueError("give `accept` or `precision`, not both")
        return self
