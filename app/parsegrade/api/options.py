"""The query options of `POST /assess`."""

from typing import Any

from pydantic import Field

from parsegrade.errors import ParsegradeError
from parsegrade.formats.charsets import named_charset
from parsegrade.formats.registry import FORMATS
from parsegrade.grading.options import Options
from parsegrade.store.tables import MAX_NAME
from parsegrade.syntax.schemes.detection import check_scheme

_FORMAT_NAMES: dict[str, Any] = {"enum": list(FORMATS)}


class AssessOptions(Options):
    wait: float = Field(10, ge=0, le=60, description="Seconds to wait for the results.")
    model: str | None = Field(None, description="A name from `GET /models`; by default the first.")
    label: str | None = Field(None, max_length=MAX_NAME, description="A name for the run.")
    source: str | None = Field(
        None, max_length=MAX_NAME, description="The parser, for candidates that name none."
    )
    format: str | None = Field(
        None, description="The body's format; by default detected.", json_schema_extra=_FORMAT_NAMES
    )
    charset: str | None = Field(
        None, description="The body's encoding; by default Content-Type's, or UTF-8, or guessed."
    )

    def check_names(self) -> None:
        if self.charset:
            named_charset(self.charset)
        check_scheme(self.scheme)
        if self.format is not None and self.format not in FORMATS:
            raise ParsegradeError(
                "bad-option", f"format must be one of {', '.join(FORMATS)}, got {self.format!r}"
            )

    @property
    def grading(self) -> Options:
        """The part that the workers need."""
        return Options(**{name: getattr(self, name) for name in Options.model_fields})
