"""The user's own bundles and counts, and the cache, in a running service."""

import shutil

import numpy as np
import pytest

from parsegrade.counts.index import MappedIndex, write_index
from parsegrade.counts.postgres import load_index
from parsegrade.grading.assessor import Assessor
from parsegrade.grading.manifest import ENGLISH, Manifest
from tests.api.bodies import graded, metric
from tests.deployments import deploy
from tests.servers import PrivatePostgres, eventually

pytestmark = pytest.mark.xdist_group("own-counts")

PARSE = "(S (NP (PRP She)) (VP (VBD ate) (NP (NN pizza)) (PP (IN with) (NP (DT a) (NN fork)))))"


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    path = tmp_path_factory.mktemp("counts") / "own.counts"
    write_index(path, np.array([1 << 40], np.uint64), [5], total=1000)
    return MappedIndex(path)


@pytest.fixture(scope="module")
def postgres(index):
    with PrivatePostgres() as server:
        load_index(index, server.url)
        yield server


@pytest.fixture(scope="module")
def service(postgres, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundles")
    bundle = shutil.copytree(ENGLISH, folder / "mine")
    Manifest.read(bundle).model_copy(update={"name": "mine"}).seal(bundle)
    settings = {"bundles": bundle, "default_model": "mine", "counts": postgres.url}
    with deploy("production", folder, **settings) as deployment:
        yield deployment


def scores(service, parse=PARSE, **options):
    [result] = graded(service, parse, **options)
    return result["candidates"][0]["scores"]


def test_model_picks_a_bundle_and_the_result_records_it(service, assessor):
    listed = service.client.get("/models").json()["items"]
    assert [(x["name"], x["default"]) for x in listed] == [("mine", True), (assessor.name, False)]
    assert listed[1]["signals"] == Manifest.read().signals
    assert graded(service, PARSE)[0]["model"] == "mine"
    assert graded(service, PARSE, model=assessor.name)[0]["model"] == assessor.name


def test_own_counts_replace_only_the_default_bundles(service, assessor, index):
    own, shipped = (
        each.assess(PARSE)[0].candidates[0].scores.model_dump()
        for each in (Assessor(counts=lambda _shipped: index), assessor)
    )
    assert own != pytest.approx(shipped, abs=0.5)
    assert scores(service) == pytest.approx(own, abs=0.5)
    assert scores(service, model=assessor.name) == pytest.approx(shipped, abs=0.5)


def test_a_repeated_sentence_is_answered_from_the_cache(service):
    def lookups():
        return [metric(service, f"count_cache_{kind}_total") for kind in ("hits", "misses")]

    parse = PARSE.replace("pizza", "noodles")
    start = lookups()
    first = scores(service, parse)
    cold = lookups()
    assert scores(service, parse) == first
    warm = lookups()
    assert start[1] < cold[1] == warm[1]
    assert cold[0] < warm[0]


def test_an_outage_of_the_counts_is_not_held_against_a_sentence(service, postgres):
    postgres.stop()
    try:
        reply = service.client.post("/assess?wait=0", content=PARSE.replace("fork", "spoon"))
        for _ in range(4):  # each job wakes the worker, which takes the oldest
            service.client.post("/assess?wait=0", content=PARSE.replace("fork", "knife"))
        job_id = reply.json()["job"]["id"]
        eventually(lambda: sum(x.get("job_id") == job_id for x in service.log()) > 4)
    finally:
        postgres.start()
    eventually(lambda: service.client.get(f"/jobs/{job_id}").json()["done"])
    assert service.client.get(f"/jobs/{job_id}").json()["status"] == "done"
