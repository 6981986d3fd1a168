"""What an operator sees: metrics and logs."""

import json

from tests.api.bodies import BRACKETS, graded, metric
from tests.servers import eventually


def test_workers_and_server_count_in_one_place(service):
    def read():
        return (
            metric(service, "results_total", verdict="invalid"),
            metric(service, "http_requests_total", route="/assess", status="200"),
            metric(service, "http_request_seconds_count", route="/assess"),
            metric(service, "http_request_seconds_bucket", route="/assess", le="+Inf"),
            metric(service, "batch_seconds_count"),
        )

    eventually(lambda: metric(service, "queued_sentences") == 0)
    before = read()
    graded(service, {"sentences": [{"candidates": ["(S (NP"]}] * 2})
    assert [now - then for now, then in zip(read(), before, strict=True)] == [2, 1, 1, 1, 1]
    assert metric(service, "workers") == 1


def test_a_client_cannot_make_new_series(service):
    service.client.get("/jobs/made-up")
    service.client.request("MADEUP", "/made-up")
    text = service.client.get("/metrics").text
    assert "/jobs/{id}" in text
    assert "made" not in text.lower()


def test_the_log_leads_from_a_request_to_its_batches(service):
    headers = {"X-Request-ID": "trace-1"}
    reply = service.client.post("/assess?wait=60", content=BRACKETS, headers=headers)
    assert reply.headers["x-request-id"] == "trace-1"
    [accepted] = (x for x in service.log() if x.get("request_id") == "trace-1" and "job_id" in x)
    assert accepted["job_id"] == reply.json()["job"]["id"]
    wanted = {"message": "batch graded", "job_id": accepted["job_id"]}.items()
    eventually(lambda: any(wanted <= line.items() for line in service.log()))


def test_every_line_of_the_log_is_json(service):
    service.client.get("/a%0Ab%1B[2J", headers={"X-Request-ID": '"}'})
    for line in service.log_text().split("\n")[:-1]:
        assert {"time", "level", "message"} <= json.loads(line).keys()
