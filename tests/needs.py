"""Outside components that some tests need."""

import os

import pytest


def require(available, reason):
    """Skip on a user's machine; fail in CI, where everything must run."""
    if available:
        return
    if os.environ.get("CI"):
        pytest.fail(f"CI must run this test: {reason}")
    pytest.skip(reason, allow_module_level=True)
