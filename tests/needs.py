"""Outside components that some tests need."""

import os
from contextlib import contextmanager

import pytest

from parsegrade import Assessor, ParsegradeError


def require(available, reason):
    """Skip on a user's machine; fail in CI, where everything must run."""
    if available:
        return
    if os.environ.get("CI"):
        pytest.fail(f"CI must run this test: {reason}")
    pytest.skip(reason, allow_module_level=True)


@contextmanager
def downloaded(model, cache):
    """A shipped model with its real encoder, which is prepared in the folder `cache`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PARSEGRADE_CACHE_DIR", str(cache))
        try:
            assessor = Assessor(model)
        except ParsegradeError as error:
            if error.code != "encoder-unavailable":
                raise
            pytest.skip(f"the hub cannot be reached: {error.message}")
        yield assessor
