import time
from datetime import timedelta

import httpx
import pytest

from parsegrade import client as client_module
from parsegrade.client import Client
from parsegrade.errors import ParsegradeError
from parsegrade.grading.options import Options
from tests.deployments import deploy

pytestmark = pytest.mark.xdist_group("client")

TREE = "(S (NP (NNS Dogs)) (VP (VBP bark)))"


def sentences(count):
    return [{"id": str(number), "candidates": [TREE]} for number in range(count)]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with deploy(
        "embedded", tmp_path_factory.mktemp("client"), api_keys="key", max_sentences=5
    ) as up:
        yield up


@pytest.fixture
def client(service):
    with Client(service.url, api_key="key", retries=2) as client:
        yield client


@pytest.fixture
def network(monkeypatch):
    """Put `fault(request, send)` between the client and the service. Returns the pauses taken."""
    send, pauses = httpx.HTTPTransport.handle_request, []

    def install(fault):
        monkeypatch.setattr(
            httpx.HTTPTransport,
            "handle_request",
            lambda self, request: fault(request, lambda: send(self, request)),
        )
        monkeypatch.setattr(time, "sleep", pauses.append)
        return pauses

    return install


def test_results_equal_those_in_process(client, assessor):
    request = {"id": "q", "candidates": [{"parse": TREE, "source": "mine", "score": -2.0}, "(S"]}
    options = Options(accept=0)
    [result] = client.assess(request, options, label="same", source="other")
    [local] = assessor.assess(request, options)
    assert result.candidates[0] == local.candidates[0]
    assert (result.sentence_id, result.label) == ("q", "same")
    assert (result.candidates[1].verdict, result.candidates[1].source) == ("invalid", "other")
    assert client.result(result.id).best_candidate == result.best_candidate


def test_a_broken_parse_is_located_in_the_users_file(client):
    *_, broken = client.assess(f"{TREE}\n{TREE}\n(S (NP (NN )))")
    assert "line 3" in broken.candidates[0].error.message


def test_an_input_over_the_services_limit_is_split_and_keeps_its_order(client, monkeypatch):
    monkeypatch.setattr(client_module, "_SENTENCES_A_JOB", 8)
    results = client.assess(sentences(11))
    assert [result.sentence_id for result in results] == [str(number) for number in range(11)]
    assert len({result.job_id for result in results}) == 3


def test_a_slow_job_is_awaited_and_paged(client, monkeypatch):
    monkeypatch.setattr(client_module, "_WAIT", 0)
    monkeypatch.setattr(client_module, "_PAGE", 2)
    results = client.assess(sentences(5), label="slow")
    assert [result.sentence_id for result in results] == list("01234")
    since = results[0].created_at
    assert list(client.results(label="slow", sort="created_at", since=since)) == results
    assert not list(client.results(label="slow", since=since + timedelta(days=1)))


def test_a_lost_reply_does_not_make_a_second_job(client, network):
    lost = []

    def lose_first_reply(request, send):
        response = send()
        if lost:
            return response
        lost.append(response.read())
        raise httpx.ReadError("reset")

    network(lose_first_reply)
    results = client.assess(TREE, label="lost")
    assert lost
    assert list(client.results(label="lost")) == results


def test_retry_after_is_obeyed(client, network):
    refusals = [httpx.Response(429, headers={"Retry-After": "7"})]
    pauses = network(lambda request, send: refusals.pop() if refusals else send())
    assert len(client.assess(TREE)) == 1
    assert pauses == [7]


def test_retries_end(client, network):
    def refuse(request, send):
        raise httpx.ConnectError("refused")

    pauses = network(refuse)
    with pytest.raises(ParsegradeError, match=r"no answer from .*refused"):
        client.assess(TREE)
    assert len(pauses) == 2


@pytest.mark.parametrize(("status", "code"), [("failed", "job-failed"), ("running", "timeout")])
def test_a_job_that_does_not_finish_is_named(client, network, status, code):
    reply = {"job": {"id": "j1", "status": status, "total": 1, "done": 0}, "results": []}
    network(lambda request, send: httpx.Response(202, json=reply))
    with pytest.raises(ParsegradeError, match="j1 has graded 0 of 1") as raised:
        client.assess(TREE, timeout=0)
    assert raised.value.code == code


def test_another_kind_of_server_is_told_apart(client, network):
    network(lambda request, send: httpx.Response(200, text="<html>"))
    with pytest.raises(ParsegradeError, match="check the address"):
        client.assess(TREE)


def test_a_refusal_has_the_services_code(client, service):
    with pytest.raises(ParsegradeError) as raised:
        client.result("absent")
    assert raised.value.code == "result-not-found"
    for key in ("wrong-secret", "wrong-secret\n"):
        with Client(service.url, api_key=key) as stranger, pytest.raises(ParsegradeError) as raised:
            stranger.assess(TREE)
        assert "key" in raised.value.message
        assert "secret" not in raised.value.message


def test_a_proxy_with_a_prefix_and_a_limit_of_its_own(service, network):
    def proxy(request, send):
        assert request.url.path.startswith("/grader/")
        request.url = request.url.copy_with(path=request.url.path.removeprefix("/grader"))
        return httpx.Response(413, text="<html>") if len(request.content) > 300 else send()

    network(proxy)
    with Client(f"{service.url}/grader", api_key="key") as client:
        assert [result.sentence_id for result in client.assess(sentences(4))] == list("0123")
        with pytest.raises(ParsegradeError, match="a proxy refused"):
            client.assess({"id": "x" * 150, "text": "y " * 100, "candidates": [TREE]})
