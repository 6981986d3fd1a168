"""The service starts on a database that release 0.1.0 wrote, with one job done and one queued."""

from contextlib import nullcontext

import pytest

from tests.api.bodies import BRACKETS, metric
from tests.deployment.conftest import PATCHED
from tests.deployments import deploy
from tests.servers import eventually, postgres_database
from tests.store.test_upgrade import restore


@pytest.mark.parametrize("kind", ["embedded", "production"])
def test_old_results_are_served_and_reviewed_and_the_queued_job_is_graded(kind, tmp_path):
    sqlite = nullcontext(f"sqlite:///{tmp_path}/old.sqlite")
    with sqlite if kind == "embedded" else postgres_database() as url:
        restore(url)
        env = PATCHED if kind == "embedded" else {}
        with deploy(kind, tmp_path, database_url=url, env=env) as service:
            client = service.client

            def results(label):
                return client.get("/results", params={"label": label}).json()["items"]

            old = sorted(results("done"), key=lambda result: result["id"])
            grades = [result["candidates"][-1]["grade"] for result in old]
            assert grades == [65.5, 98.3, None]
            assert client.get(f"/jobs/{old[0]['job_id']}").json()["done"] == 3
            assert client.get(f"/view/{old[0]['id']}").is_success

            [queued] = eventually(lambda: results("queued"))
            assert (queued["text"], queued["best"]) == ("She reads books", 0)

            assert client.put(f"/results/{old[1]['id']}/review", json={"correct": True}).is_success
            assert client.get(f"/results/{old[1]['id']}").json()["review"]["correct"]
            assert client.post("/assess?wait=60", content=BRACKETS, timeout=30).status_code == 200
            assert metric(service, "results_total") == 5
