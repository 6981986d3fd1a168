import pytest

from parsegrade.counts.building import build_index
from parsegrade.counts.index import MappedIndex
from parsegrade.training.affinity import fit_affinity
from tests.signals.affinity.language import TEXT, treebank


@pytest.fixture(scope="session")
def counts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("counts")
    build_index(TEXT, folder)
    return MappedIndex(folder)


@pytest.fixture(scope="session")
def affinity(counts):
    return fit_affinity(treebank(), counts)
