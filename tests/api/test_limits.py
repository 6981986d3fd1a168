"""Input past each default limit is refused with little work and little memory."""

import gzip
import json
import lzma
import resource
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest

from tests.api.bodies import BRACKETS, CONLLU, graded, refusal
from tests.deployments import deploy
from tests.needs import require
from tests.servers import eventually

pytestmark = pytest.mark.xdist_group("limits")

MIB = 2**20


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    require(hasattr(resource, "prlimit"), "needs Linux, to cap a running process's memory")
    with deploy("embedded", tmp_path_factory.mktemp("limits")) as deployment:
        graded(deployment, BRACKETS + " " * MIB)  # starts the reader and warms the worker
        for process in deployment.processes():
            cap = process.memory_info().data + 400 * MIB
            process.rlimit(psutil.RLIMIT_DATA, (cap, cap))
        yield deployment


@contextmanager
def within_a_second(service):
    """Of processor time, which does not depend on what else the machine is doing."""
    processes = service.processes()
    before = sum(sum(process.cpu_times()[:2]) for process in processes)
    yield
    assert sum(sum(process.cpu_times()[:2]) for process in processes) - before < 1


def request(*candidates):
    return json.dumps({"sentences": [{"candidates": candidates}]})


REFUSED = {
    "size": (lambda: b" " * (32 * MIB + 1), "body-too-large"),
    "size, undeclared": (lambda: (b" " * MIB for _ in range(33)), "body-too-large"),
    "gzip bomb": (lambda: gzip.compress(b"(" * 16 * MIB) * 256, "body-too-large"),
    "xz bomb": (lambda: lzma.compress(b"(" * 16 * MIB, preset=0) * 256, "body-too-large"),
    "bracket sentences": (lambda: f"{BRACKETS}\n" * 50_001, "too-many-sentences"),
    "CoNLL sentences": (lambda: CONLLU * 50_001, "too-many-sentences"),
    "candidates": (lambda: request(*[BRACKETS] * 101), "too-many-candidates"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_request_past_a_limit(service, case):
    make, code = REFUSED[case]
    body = make()
    with within_a_second(service):
        refusal(service.client.post("/assess", content=body), 413, code)


def test_deeply_nested_json(service):
    body = '{"sentences": ' + "[" * 200_000 + "]" * 200_000 + "}"
    with within_a_second(service):
        assert service.client.post("/assess", content=body).status_code in (400, 413)


@pytest.mark.parametrize(
    "tree",
    ["(S " + "(NN a) " * 401 + ")", "(S " * 100_000 + "(NN a)" + ")" * 100_000],
    ids=["words", "levels"],
)
def test_a_tree_past_a_limit_is_invalid_by_itself(service, tree):
    with within_a_second(service):
        [result] = graded(service, request(tree, BRACKETS))
    assert result["best"] == 1
    assert result["candidates"][0]["error"]["code"].startswith("too-many-")


def readers(service):
    return [each for each in service.processes() if "spawn_main" in " ".join(each.cmdline())]


def test_small_requests_are_served_while_a_large_body_is_being_read(service):
    stalled = readers(service)
    for reader in stalled:
        reader.suspend()
    with ThreadPoolExecutor() as threads:
        large = threads.submit(graded, service, BRACKETS + " " * MIB)
        try:
            for _ in range(5):
                graded(service, BRACKETS)
            assert not large.done()
        finally:
            for reader in stalled:
                reader.resume()
        assert len(large.result()) == 1


def test_a_dead_reader_is_replaced(service):
    for reader in eventually(lambda: readers(service)):
        reader.kill()
    assert len(graded(service, BRACKETS + " " * MIB)) == 1
