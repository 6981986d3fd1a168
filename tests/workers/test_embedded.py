"""Faults and ordering in the default deployment, with one worker."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.api.bodies import BRACKETS, graded, refusal, request_of
from tests.deployments import deploy
from tests.servers import eventually
from tests.workers.jobs import SABOTAGED, HeldJob, has_ended

pytestmark = pytest.mark.xdist_group("embedded-faults")


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    with deploy("embedded", folder, max_queued_sentences=50, **SABOTAGED) as deployment:
        yield deployment


@pytest.fixture
def job(service):
    held = HeldJob(service)
    yield held
    held.let_go()


def test_a_killed_worker_is_replaced(job):
    job.holders[0].kill()
    job.assert_each_sentence_is_graded_once()


def test_a_job_survives_a_crash_of_everything(service, job):
    others = service.processes()
    service.api.kill()
    job.holders[0].kill()
    eventually(lambda: all(map(has_ended, others)))
    service.start_api()
    job.assert_each_sentence_is_graded_once()


def test_no_process_outlives_a_killed_server(service):
    others = service.processes()
    service.api.kill()
    eventually(lambda: all(map(has_ended, others)))
    service.start_api()


def test_shutdown_answers_those_who_wait_and_finishes_the_batch(service, job):
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(job.post, wait=60)
        eventually(lambda: len(job.logged("job accepted")) == 2)
        service.api.terminate()
        assert waiting.result(timeout=30).status_code == 202
    job.let_go()
    assert service.api.wait(60) == 0
    assert job.logged("batch graded", start=15, size=5, stored=True)
    service.start_api()
    job.assert_each_sentence_is_graded_once()


def test_one_sentence_goes_before_the_rest_of_a_large_job(service, job):
    small = service.client.post("/assess?wait=0", content=BRACKETS).json()["job"]["id"]
    job.assert_each_sentence_is_graded_once()
    order = [line["job_id"] for line in service.log() if line["message"] == "batch graded"]
    assert order[order.index(small) :].count(job.id) >= 3


def test_a_full_queue_says_when_to_come_back(service, job):
    assert job.state()["done"] == 15
    reply = service.client.post("/assess", json=request_of(map(str, range(26))))
    assert "25 sentences" in refusal(reply, 429, "queue-full")
    assert int(reply.headers["retry-after"]) > 0
    never = service.client.post("/assess", json=request_of(map(str, range(51))))
    refusal(never, 413, "too-many-sentences")
    job.assert_each_sentence_is_graded_once()


def test_a_running_job_is_cancelled(service, job):
    assert service.client.delete(f"/jobs/{job.id}").status_code == 204
    job.let_go()
    eventually(lambda: job.logged("batch graded", start=15, stored=False))
    assert job.stored_ids() == []


def test_a_bug_in_grading_costs_only_its_sentence(service):
    results = graded(service, request_of(["a", "raise", "b"]))
    assert [result["best"] for result in results] == [0, None, 0]
    [candidate] = results[1]["candidates"]
    assert (candidate["verdict"], candidate["parse"]) == ("invalid", BRACKETS)
    assert "sentence 2" in candidate["error"]["message"]


def test_a_job_with_nothing_graded_has_failed(service):
    reply = service.client.post("/assess?wait=60", json=request_of(["raise"]))
    assert (reply.status_code, reply.json()["job"]["status"]) == (200, "failed")


def test_a_hung_worker_is_stopped(tmp_path):
    limits = {"batch_timeout_seconds": 2, "max_attempts": 2}
    with deploy("embedded", tmp_path, **limits, **SABOTAGED) as service:
        [result] = graded(service, request_of(["hang"]))
        assert result["candidates"][0]["error"]["code"] == "grading-failed"
