"""Faults in the middle of a job, under Celery, with a Postgres and a Redis of the test's own."""

import signal
import time

import psutil
import pytest

from parsegrade_workers.broker import TASK, celery_app
from tests.api.bodies import BRACKETS, graded, metric, refusal, request_of
from tests.deployments import START_SECONDS, deploy
from tests.servers import PrivatePostgres, eventually, family, free_port, signal_all
from tests.workers.jobs import SABOTAGED, HeldJob, has_ended

pytestmark = pytest.mark.xdist_group("celery-faults")


@pytest.fixture(scope="module")
def postgres():
    with PrivatePostgres() as server:
        yield server


@pytest.fixture(scope="module")
def stack(postgres, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    settings = SABOTAGED | {"database_url": postgres.url, "celery_workers": 2}
    with deploy("production", folder, **settings) as deployment:
        yield deployment


def grading_processes(stack):
    started = {line["pid"] for line in stack.log() if line["message"] == "worker started"}
    return [each for each in stack.processes() if each.pid in started and not has_ended(each)]


@pytest.fixture
def service(stack):
    """Two workers, whatever the test before did to them."""
    stack.workers = [worker for worker in stack.workers if worker.poll() is None]
    for _ in range(2 - len(stack.workers)):
        stack.start_worker()
    stack.wait_until_ready()
    eventually(lambda: len(grading_processes(stack)) == 2, START_SECONDS)
    return stack


@pytest.fixture
def job(service):
    """Both workers are inside a batch, and more batches wait."""
    held = HeldJob(service, gates=(12, 17))
    assert held.holders[0] != held.holders[1]
    assert 0 < held.state()["done"] < 30
    yield held
    held.let_go()


def test_a_grading_process_is_killed(job):
    job.holders[0].kill()
    job.assert_each_sentence_is_graded_once()
    assert job.logged("lease expired", start=10)


def test_a_whole_worker_is_killed(service, job):
    service.workers[0].kill()
    service.workers[0].wait()
    eventually(lambda: any(map(has_ended, job.holders)))
    job.assert_each_sentence_is_graded_once()


def test_all_workers_are_killed(service, job):
    for worker in service.workers:
        signal_all(family(worker), signal.SIGKILL)
        worker.wait()
    eventually(lambda: "worker" in service.client.get("/health/ready").text)
    assert metric(service, "queued_sentences") == 40 - job.state()["done"]
    assert metric(service, "queue_age_seconds") > 0
    service.start_worker()
    service.wait_until_ready()
    job.assert_each_sentence_is_graded_once()


def test_the_api_is_killed(service, job):
    service.api.kill()
    job.let_go()
    eventually(lambda: len(job.stored_ids()) == 40)
    service.start_api()
    job.assert_each_sentence_is_graded_once()


def test_redis_is_flushed(service, job):
    late = service.client.post("/assess?wait=0", json=request_of(map(str, range(100))))
    eventually(lambda: service.redis.client.llen("parsegrade") > 10)
    service.redis.client.flushall()
    job.assert_each_sentence_is_graded_once()
    eventually(lambda: service.client.get(late.headers["location"]).json()["done"] == 100)


@pytest.mark.parametrize(("down", "up"), [("stop", "start"), ("pause", "resume")])
def test_redis_goes_away(service, job, down, up):
    getattr(service.redis, down)()
    try:
        job.let_go()
        assert "broker" in refusal(service.client.get("/health/ready"), 503, "not-ready")
        meanwhile = service.client.post("/assess?wait=3", content=BRACKETS)
        assert meanwhile.is_success
    finally:
        getattr(service.redis, up)()
    job.assert_each_sentence_is_graded_once()
    location = f"/jobs/{meanwhile.json()['job']['id']}"
    eventually(lambda: service.client.get(location).json()["status"] == "done")


@pytest.mark.parametrize(("down", "up"), [("stop", "start"), ("pause", "resume")])
def test_postgres_goes_away(service, postgres, job, down, up):
    getattr(postgres, down)()
    try:
        job.let_go()
        reply = service.client.post("/assess?wait=60", content=BRACKETS, timeout=15)
        refusal(reply, 503, "database-unavailable")
        assert "retry-after" in reply.headers
        assert "database" in refusal(service.client.get("/health/ready"), 503, "not-ready")
        assert service.client.get("/health/live").is_success
    finally:
        getattr(postgres, up)()
    job.assert_each_sentence_is_graded_once()


def test_postgres_is_read_only_for_longer_than_a_lease(service, postgres, job):
    postgres.refuse_writes()
    try:
        job.let_go()
        reply = service.client.post("/assess?wait=60", content=BRACKETS)
        assert "read-only" in refusal(reply, 503, "database-unavailable")
        assert "read-only" in refusal(service.client.get("/health/ready"), 503, "not-ready")
        assert service.client.get("/results").is_success
        time.sleep(6)  # the server, too, has then tried to store its metrics
    finally:
        postgres.allow_writes()
    job.assert_each_sentence_is_graded_once()
    assert not job.logged("lease expired") + job.logged("batch failed")
    assert not job.logged("batch graded", size=1)
    # A server that no longer watched the jobs would answer only when the wait is over.
    assert service.client.post("/assess?wait=60", content=BRACKETS, timeout=30).status_code == 200


def test_redis_is_read_only(service, job):
    service.redis.client.replicaof("127.0.0.1", free_port())
    try:
        job.let_go()
        assert "broker" in refusal(service.client.get("/health/ready"), 503, "not-ready")
        time.sleep(2)
    finally:
        service.redis.client.replicaof("NO", "ONE")
    job.assert_each_sentence_is_graded_once()
    assert [worker.poll() for worker in service.workers] == [None, None]


def test_a_worker_freezes_inside_a_transaction(service):
    job_id = service.client.post("/assess?wait=0", json=request_of(["freeze"])).json()["job"]["id"]
    mark = service.folder / "frozen"
    frozen = psutil.Process(int(eventually(lambda: mark.exists() and mark.read_text())))
    try:
        assert len(graded(service, request_of(map(str, range(100))), wait=30)) == 100
        eventually(lambda: service.client.get(f"/jobs/{job_id}").json()["done"], 30)
    finally:
        frozen.resume()
    assert service.client.get("/results", params={"job_id": job_id}).json()["items"][0]["best"] == 0


def test_tasks_are_delivered_twice(service, job):
    with celery_app(service.redis.url) as app:
        for number in range(16):
            app.send_task(TASK, task_id=str(number // 2), ignore_result=True)
    job.assert_each_sentence_is_graded_once()


def test_a_worker_given_up_for_dead_comes_back(job):
    job.holders[0].suspend()
    try:
        job.assert_each_sentence_is_graded_once()
    finally:
        job.holders[0].resume()
    eventually(lambda: job.logged("batch graded", start=10, stored=False))
    job.assert_each_sentence_is_graded_once()


def test_a_sentence_that_kills_its_worker(service):
    before = metric(service, "abandoned_sentences_total")
    results = graded(service, request_of(["a", "kill", "b"]))
    assert [result["best"] for result in results] == [0, None, 0]
    assert results[1]["candidates"][0]["error"]["code"] == "grading-failed"
    assert metric(service, "abandoned_sentences_total") == before + 1


def test_a_worker_told_to_stop_finishes_its_batch(service, job):
    service.workers[0].terminate()
    job.assert_each_sentence_is_graded_once()
    assert service.workers[0].wait(60) == 0
    assert job.logged("batch graded", start=10, size=5, stored=True)
    assert job.logged("batch graded", start=15, size=5, stored=True)


def test_no_password_reached_the_log(stack, postgres):
    assert postgres.password not in stack.log_text()
    assert stack.redis.password not in stack.log_text()
