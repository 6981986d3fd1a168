import numpy as np
import pytest

from parsegrade.counts.index import MappedIndex, write_index


@pytest.fixture
def keys():
    return np.random.default_rng(0).integers(1 << 64, size=6000, dtype=np.uint64)


@pytest.fixture
def make_index(tmp_path, keys):
    """An index of the first half of `keys`, whose counts run up from `first`."""

    def make(first=1, compact=False):
        path = tmp_path / f"{first}-{compact}.counts"
        write_index(path, keys[:3000], np.arange(first, first + 3000), first, compact=compact)
        return MappedIndex(path)

    return make
