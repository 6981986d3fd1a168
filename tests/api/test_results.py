import csv
import io
import json
import secrets

import pytest

from parsegrade.client import Client
from parsegrade.grading.options import Options
from parsegrade.store.database import open_database
from tests.api.bodies import BRACKETS, CONLLU, graded, refusal, request_of
from tests.store.stored import assessment, store_job


def stored(service, assessments):
    engine = open_database(service.database_url)
    job_id = store_job(engine, assessments)
    engine.dispose()
    return job_id


def export(service, **query):
    reply = service.client.get("/results/export", params=query)
    assert reply.status_code == 200, reply.text
    assert reply.headers["content-disposition"].startswith("attachment;")
    return reply.text


def test_results_read_back_as_they_were_returned(service):
    label = secrets.token_hex(4)
    results = graded(service, request_of("abc"), label=label)
    query = {"label": label, "limit": 2}
    first = service.client.get("/results", params=query).json()
    second = service.client.get("/results", params=query | {"cursor": first["next"]}).json()
    assert (first["items"], second) == (results[:2], {"items": results[2:], "next": None})
    assert service.client.get(f"/results/{results[1]['id']}").json() == results[1]
    assert service.client.get("/results/summary", params={"label": label}).json()["total"] == 3


def test_an_export_spans_pages_and_keeps_its_filters_and_sort(service):
    grades = [number % 101 for number in range(1200)]
    job_id = stored(service, [assessment("A line", grade) for grade in grades])
    text = export(service, job_id=job_id, min_grade=10, sort="-grade")
    results = [json.loads(line) for line in text.splitlines()]
    assert len({result["id"] for result in results}) == len(results)
    kept = sorted((grade for grade in grades if grade >= 10), reverse=True)
    assert [result["candidates"][0]["grade"] for result in results] == kept


def test_a_line_separator_in_a_sentence_does_not_split_its_json_line(service):
    job_id = stored(service, [assessment("one\u2028two", 90)])
    (line,) = export(service, job_id=job_id).splitlines()
    assert json.loads(line)["text"] == "one\u2028two"


def test_no_exported_cell_starts_a_formula(service):
    texts = ["=1+1", "+1", "-1", "@SUM(A1)"]
    job_id = stored(service, [assessment(text, 90, source=text) for text in texts])
    rows = csv.DictReader(io.StringIO(export(service, job_id=job_id, format="csv")))
    assert [(row["text"], row["source"]) for row in rows] == [(f"'{t}", f"'{t}") for t in texts]


@pytest.mark.parametrize(("name", "parse"), [("conllu", CONLLU), ("brackets", BRACKETS)])
def test_exported_trees_can_be_graded_again(service, name, parse):
    (result,) = graded(service, parse)
    (again,) = graded(service, export(service, job_id=result["job_id"], format=name))
    assert again["candidates"][0]["words"] == result["candidates"][0]["words"]


def test_a_bad_query_is_refused_with_its_name(service):
    for path, name, value in [
        ("/results", "limit", 501),
        ("/results", "sort", "text"),
        ("/results", "min_grade", "nan"),
        ("/results", "since", "0001-01-01T00:00:00+05:00"),
        ("/results/summary", "verdit", "accept"),
        ("/results/export", "format", "xlsx"),
    ]:
        assert name in refusal(service.client.get(path, params={name: value}), 422, "bad-option")
    refusal(service.client.get("/results?cursor=nonsense"), 400, "bad-cursor")
    refusal(service.client.get("/results/no%00ne"), 404, "result-not-found")


def test_results_can_be_joined_back_through_the_client_and_the_exports(service):
    doc_id, meta = secrets.token_hex(4), {"url": "a\nb"}
    own = {"doc_id": doc_id, "meta": meta, "start_char": 7, "candidates": [CONLLU]}
    with Client(service.url, api_key="first-key") as client:
        first, second, third = client.assess([own, own, {"candidates": [CONLLU], "meta": 3}])
        assert list(client.results(doc_id=doc_id)) == [first, second]
    assert (first.doc_id, first.meta, first.start_char) == (doc_id, meta, 7)
    assert [warning.code for warning in third.warnings] == ["field-ignored"]
    row, _ = csv.DictReader(io.StringIO(export(service, doc_id=doc_id, format="csv")))
    assert (row["doc_id"], json.loads(row["meta"]), row["start_char"]) == (doc_id, meta, "7")
    conllu = export(service, job_id=first.job_id, format="conllu")
    assert conllu.count(f"# newdoc id = {doc_id}\n") == 1
    assert conllu.count('# start_char = 7\n# meta = {"url": "a\\nb"}\n') == 2
    assert "\n\n# newdoc\n" in conllu


def test_facts_reach_the_client_and_the_exports_as_the_library_gives_them(service, assessor):
    queries = [{"id": "t", "words": [1, 3]}, {"chars": [[0, 3], [10, 15]]}, {"words": [9]}]
    rival = CONLLU.replace("obj", "obl")
    sentence = {"text": "She reads books", "candidates": [CONLLU, rival], "queries": queries}
    options = Options(precision=0.9, accept_on="rc", consensus=True)
    with Client(service.url, api_key="first-key") as client:
        (result,) = client.assess(sentence, options)
    (local,) = assessor.assess(sentence, options)
    assert result.consensus
    assert (result.candidates, result.consensus) == (local.candidates, local.consensus)
    best = result.best_candidate
    by_words, by_chars, absent = answers = [answer.model_dump() for answer in best.queries]
    assert by_words["p_correct"] == by_chars["p_correct"] > 0.5
    assert absent["error"]["code"] == "no-such-word"
    (row,) = csv.DictReader(io.StringIO(export(service, job_id=result.job_id, format="csv")))
    assert (json.loads(row["queries"]), row["consensus"]) == (answers, result.consensus.parse)
    assert row["p_rc_correct"] == str(best.p_rc_correct or "")
    conllu = export(service, job_id=result.job_id, format="conllu")
    assert f"# parsegrade_queries = {row['queries']}\n" in conllu
