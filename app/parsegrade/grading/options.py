"""The choices that a caller makes for one run."""

from pydantic import BaseModel, ConfigDict, Field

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
    reject: float = Field(default=80, ge=0, le=100, description="Reject below this grade.")
    repair: bool = Field(default=False, description="Look for a better tree.")
    kind: Kind | None = Field(
        default=None, description="The tree to make for a sentence with only text."
    )
    scheme: str | None = Field(
        default=None, description="The dependency scheme; by default detected."
    )
