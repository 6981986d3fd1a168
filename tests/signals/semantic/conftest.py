import pytest

from parsegrade.counts.building import build_index
from parsegrade.counts.index import MappedIndex
from parsegrade.training.relations import RelationTally
from parsegrade.training.semantic import fit_semantic
from tests.signals.semantic.world import examples, text


@pytest.fixture(scope="session")
def corpus():
    return [example.gold for example in examples(600)]


@pytest.fixture(scope="session")
def counts(tmp_path_factory):
    path = tmp_path_factory.mktemp("counts") / "index.counts"
    build_index(text(), path)
    return MappedIndex(path)


@pytest.fixture(scope="session")
def extract(tmp_path_factory):
    def extractions(trees):
        tally = RelationTally()
        tally.add(trees)
        return tally.write(tmp_path_factory.mktemp("semantic"))

    return extractions


@pytest.fixture(scope="session")
def semantic(corpus, counts, extract):
    return fit_semantic(examples(300), corpus, counts, extract(corpus))
