import gzip
import json
import secrets

import pytest

from parsegrade.api.assess import Reply
from parsegrade.formats.reading import read_bytes
from tests.api.bodies import BRACKETS, CONLLU, graded, refusal, request_of
from tests.servers import eventually


def test_the_service_grades_as_the_library_does(service, assessor):
    candidates = [BRACKETS, {"parse": CONLLU, "source": "stanza", "score": -3.5}]
    body = json.dumps({"sentences": [{"id": "q1", "candidates": candidates}]})
    reply = service.client.post("/assess?wait=60&label=run&source=bllip", content=body).json()
    job, [result] = reply["job"], reply["results"]
    assert {"status": "done", "total": 1, "done": 1, "label": "run"}.items() <= job.items()
    expected = {"job_id": job["id"], "sentence_id": "q1", "model": assessor.name, "label": "run"}
    assert expected.items() <= result.items()
    assert result["created_at"].endswith("Z")
    documented = set(Reply.model_json_schema()["$defs"]["Result"]["properties"])
    occasional = {"consensus", "missing_signals", "review"}
    assert set(result) == documented - occasional
    [local] = assessor.assess(list(read_bytes(body.encode())))
    assert [each["source"] for each in result["candidates"]] == ["bllip", "stanza"]
    grades = [each["grade"] for each in result["candidates"]]
    assert grades == pytest.approx([each.grade for each in local.candidates], abs=0.5)


def test_a_large_job_keeps_its_order(service):
    ids = [f"s{number}" for number in range(700)]
    results = graded(service, request_of(ids))
    assert [result["sentence_id"] for result in results] == ids
    assert len({result["id"] for result in results}) == 700


def test_a_job_is_polled_read_and_deleted(service):
    reply = service.client.post("/assess?wait=0", content=CONLLU * 2)
    assert (reply.status_code, reply.json()["results"]) == (202, [])
    location, query = reply.headers["location"], {"job_id": reply.json()["job"]["id"]}
    eventually(lambda: service.client.get(location).json()["status"] == "done")
    first, _ = service.client.get("/results", params=query).json()["items"]
    assert service.client.delete(location).status_code == 204
    refusal(service.client.get(location), 404, "job-not-found")
    refusal(service.client.delete(location), 404, "job-not-found")
    assert service.client.get(f"/results/{first['id']}").status_code == 404


def test_a_bad_candidate_does_not_fail_its_neighbour(service):
    [result] = graded(service, {"sentences": [{"candidates": ["(S (NP (PRP She)", BRACKETS]}]})
    assert result["best"] == 1
    assert result["candidates"][0]["verdict"] == "invalid"
    assert "column" in result["candidates"][0]["error"]["message"]


def test_thresholds_reach_the_worker(service):
    for options, verdict in [({"accept": 0}, "accept"), ({"accept": 1, "reject": 0}, "review")]:
        [result] = graded(service, "(S (VP (DT the) (IN of)) (PP (VBZ reads)))", **options)
        assert result["candidates"][0]["verdict"] == verdict


@pytest.mark.parametrize(
    "content_type",
    ["application/json", "application/x-www-form-urlencoded", "multipart/form-data; boundary=x"],
)
def test_content_decides_the_format(service, content_type):
    body, headers = gzip.compress(CONLLU.encode("utf-16")), {"Content-Type": content_type}
    reply = service.client.post("/assess?wait=60", content=body, headers=headers)
    assert reply.json()["results"][0]["candidates"][0]["kind"] == "dependency"


def test_a_form_of_several_files_and_its_retry(service):
    files = [("file", ("a.mrg", BRACKETS)), ("file", ("b.gz", gzip.compress(CONLLU.encode())))]
    headers = {"Idempotency-Key": secrets.token_hex(8)}
    first, again = (
        service.client.post("/assess?wait=60", files=files, headers=headers).json() for _ in "12"
    )
    kinds = [result["candidates"][0]["kind"] for result in first["results"]]
    assert kinds == ["constituency", "dependency"]
    assert again == first


def test_an_idempotency_key_is_for_one_request(service):
    headers = {"Idempotency-Key": secrets.token_hex(8)}
    assert service.client.post("/assess", content=BRACKETS, headers=headers).is_success
    for path, body in [("/assess", CONLLU), ("/assess?repair=true", BRACKETS)]:
        reply = service.client.post(path, content=body, headers=headers)
        refusal(reply, 422, "idempotency-key-reused")


def test_text_that_no_database_takes(service):
    odd = "a\0b\ud800"
    candidates = [{"parse": f"(S (X {odd}))", "source": odd}, {"parse": BRACKETS, "source": odd}]
    body = json.dumps({"sentences": [{"id": odd, "text": odd, "candidates": candidates}]})
    [result] = graded(service, body, label="a\0b", source="\0")
    assert (result["best"], result["label"]) == (1, "a\ufffdb")
    refusal(service.client.get("/jobs/%00%ff"), 404, "job-not-found")


@pytest.mark.parametrize(
    ("query", "body", "status", "code", "cause"),
    [
        ("", "", 400, "empty-input", "empty"),
        ("", "Not a parse.", 400, "unknown-format", "line 1"),
        ("", '{"sentences": [', 400, "bad-json", "line 1"),
        ("wait=61", BRACKETS, 422, "bad-option", "wait"),
        ("accept=nan", BRACKETS, 422, "bad-option", "accept"),
        ("lable=x", BRACKETS, 422, "bad-option", "lable"),
        ("format=yaml", BRACKETS, 422, "bad-option", "conllu"),
        ("scheme=prague", CONLLU, 422, "unknown-scheme", "spacy"),
        ("model=none", BRACKETS, 422, "unknown-model", "en"),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else None,
)
def test_a_refusal_names_its_cause(service, query, body, status, code, cause):
    assert cause in refusal(service.client.post(f"/assess?{query}", content=body), status, code)


def test_unknown_routes_and_methods_are_problems_too(service):
    refusal(service.client.get("/nowhere"), 404, "not-found")
    refusal(service.client.put("/assess"), 405, "method-not-allowed")


def test_facts_come_back_with_what_joins_them_to_their_source(service):
    doc_id, meta = secrets.token_hex(4), {"page": 3}
    sentence = {"text": "She  reads books", "doc_id": doc_id, "meta": meta, "candidates": [CONLLU]}
    body = {"sentences": [sentence | {"queries": [{"id": "t", "chars": [[0, 3], [11, 16]]}]}]}
    graded(service, body, precision=0.8, accept_on="rc")
    [stored] = service.client.get("/results", params={"doc_id": doc_id}).json()["items"]
    [candidate] = stored["candidates"]
    assert (stored["meta"], candidate["verdict"]) == (meta, "accept")
    assert [word["start_char"] for word in candidate["words"]] == [0, 5, 11]
    assert candidate["queries"][0]["p_correct"] > 0.8
