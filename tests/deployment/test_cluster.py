import psutil
import pytest

from tests.api.bodies import BRACKETS, graded, metric

pytestmark = pytest.mark.xdist_group("cluster")


def test_a_spawned_process_grades_and_logs(cluster):
    for _ in range(8):  # psycopg would prepare a statement at its fifth use
        assert graded(cluster, BRACKETS)[0]["best"] == 0
    assert metric(cluster, "count_cache_hits_total") > 0
    [pid] = {line["pid"] for line in cluster.log() if line["message"] == "batch graded"}
    assert "spawn_main" in " ".join(psutil.Process(pid).cmdline())
    assert cluster.redis.password not in cluster.log_text()


def test_a_worker_announces_the_job_to_the_request_that_waits(cluster):
    assert cluster.client.post("/assess?wait=60", content=BRACKETS, timeout=30).status_code == 200


def test_candidates_past_the_bound_on_work_are_invalid(cluster):
    [result] = graded(cluster, {"sentences": [{"candidates": [BRACKETS] * 3}]})
    errors = [each["error"] and each["error"]["code"] for each in result["candidates"]]
    assert errors == [None, None, "too-much-work"]


@pytest.mark.parametrize("name", ["en", "en-1"])
def test_a_model_is_asked_for_by_either_name(cluster, name):
    assert graded(cluster, BRACKETS, model=name)[0]["model"] == "en-1"


@pytest.mark.parametrize("prefix", ["", "/tools/parsegrade"], ids=["stripped", "kept"])
def test_replies_have_the_prefix_whether_or_not_the_proxy_strips_it(cluster, prefix):
    reply = cluster.client.post(f"{prefix}/assess?wait=0", content=BRACKETS)
    assert reply.headers["location"] == f"/tools/parsegrade/jobs/{reply.json()['job']['id']}"
    assert cluster.client.get(f"{prefix}/static/icon.svg").is_success
    document = cluster.client.get(f"{prefix}/openapi.json").json()
    assert document["servers"] == [{"url": "/tools/parsegrade"}]
