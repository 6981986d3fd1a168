"""The signal's JSON files, each with the version of its format."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from parsegrade.errors import ParsegradeError

FORMAT_VERSION = 1

Content = TypeVar("Content")


def write_json(path: Path, content: Mapping[str, object]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    text = json.dumps({"version": FORMAT_VERSION, **content}, separators=(",", ":"))
    path.write_text(text, "utf-8")


def read_json(path: Path, build: Callable[[dict[str, Any]], Content]) -> Content:
    """Whatever `build` cannot make sense of is reported as damage."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["version"] != FORMAT_VERSION:
            raise ParsegradeError(
                "semantic-version",
                f"{path} has format {stored['version']}, and this Parsegrade reads format "
                f"{FORMAT_VERSION}; upgrade Parsegrade",
            )
        return build(stored)
    except (OSError, AttributeError, LookupError, TypeError, ValueError) as error:
        message = f"{path} cannot be read ({error!r}); restore it or train it again"
        raise ParsegradeError("semantic-damaged", message) from error
