"""Grades syntactic parses without a gold tree. The names here are the public ones."""

import os
from importlib import import_module
from typing import TYPE_CHECKING

from parsegrade.errors import ParsegradeError

if TYPE_CHECKING:
    from parsegrade.client import Client
    from parsegrade.grading.assessor import Assessor
    from parsegrade.grading.options import Options
    from parsegrade.grading.results import Assessment

# These libraries read them as they are imported, and every entry point passes through here first.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")

__all__ = ["Assessment", "Assessor", "Client", "Options", "ParsegradeError"]

_MODULES = {
    "Assessment": "grading.results",
    "Assessor": "grading.assessor",
    "Client": "client",
    "Options": "grading.options",
}


def __getattr__(name: str) -> object:
    """Import on first use: a client needs no networks, and grading needs no HTTP."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
