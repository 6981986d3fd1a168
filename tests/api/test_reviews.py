import csv
import io
import secrets

import pytest

from parsegrade.client import Client
from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.reviews import read_reviews
from parsegrade.formats.reading import read_candidate
from tests.api.bodies import BRACKETS, CONLLU, graded, refusal

WRONG = CONLLU.replace("2\tobj", "2\tobl")


@pytest.fixture
def client(service):
    with Client(service.url, api_key="first-key") as client:
        yield client


def test_a_review_is_stored_replaced_and_removed(service, client):
    (result,) = graded(service, WRONG)
    reply = service.client.put(f"/results/{result['id']}/review", content='{"correct": true}')
    assert (reply.json()["correct"], reply.json()["random"]) == (True, True)
    assert service.client.get(f"/results/{result['id']}").json() == result | {
        "review": reply.json()
    }
    review = client.review(result["id"], CONLLU, random=False)
    assert (review.correct, review.accuracy, review.random) == (False, 66.67, False)
    assert [each.review for each in client.reviews(job_id=result["job_id"])] == [review]
    client.delete_review(result["id"])
    assert service.client.get(f"/results/{result['id']}").json() == result


def test_a_review_that_cannot_be_right_is_refused_with_the_cause(service):
    (result,), (invalid,) = graded(service, CONLLU), graded(service, "(S (NP")
    path = f"/results/{result['id']}/review"
    for body, cause in [
        ({}, "either"),
        ({"correct": False}, "either"),
        ({"correct": True, "parse": CONLLU}, "either"),
        ({"corect": True}, "corect"),
        ({"parse": BRACKETS}, "constituency tree"),
        ({"parse": CONLLU.replace("books", "poems")}, "word 3 is 'poems'"),
        ({"parse": CONLLU.partition("3\t")[0]}, "it has 2"),
        ({"parse": CONLLU.replace("0\troot", "1\troot")}, "cycle"),
        ({"parse": CONLLU.replace("2\tobj", "0\troot")}, "roots"),
        ({"parse": "\0"}, "not a tree"),
    ]:
        assert cause in refusal(service.client.put(path, json=body), 422, "bad-review")
    refusal(service.client.put(path, content=b" " * 2**21), 413, "body-too-large")
    right = {"correct": True}
    refusal(service.client.put("/results/gone/review", json=right), 404, "result-not-found")
    reply = service.client.put(f"/results/{invalid['id']}/review", json=right)
    refusal(reply, 422, "nothing-to-review")
    assert "review" not in service.client.get(f"/results/{result['id']}").json()


def test_reviews_export_as_gold_even_after_their_job(service, client, tmp_path, monkeypatch):
    label = secrets.token_hex(4)
    parses = [["(S", WRONG], [BRACKETS], [CONLLU]]
    first, second, _ = client.assess([{"candidates": each} for each in parses], label=label)
    client.review(first.id, CONLLU)
    client.review(second.id)
    assert service.client.delete(f"/jobs/{first.job_id}").status_code == 204

    def export(name):
        return service.client.get("/results/export", params={"label": label, "format": name}).text

    assert export("gold-conllu") == f"# text = She reads books\n{CONLLU}"
    assert export("gold-brackets") == f"{BRACKETS}\n"
    rows = csv.DictReader(io.StringIO(export("csv")))
    assert [row["review_accuracy"] for row in rows] == ["66.67", "100.0"]
    (tmp_path / "export.jsonl").write_text(export("jsonl"))
    monkeypatch.setenv("PARSEGRADE_API_KEYS", "first-key,other")
    for source in (str(tmp_path / "export.jsonl"), f"{service.url}/?label={label}"):
        pairs = [(each.sentence.candidates[0].tree, each.gold) for each in read_reviews(source)]
        expected = [(WRONG, CONLLU), (BRACKETS, BRACKETS)]
        assert pairs == [tuple(read_candidate(parse).tree for parse in pair) for pair in expected]

    assert service.client.delete(f"/jobs/{first.job_id}/reviews").status_code == 204
    assert export("jsonl") == ""


def test_another_kind_of_file_is_not_taken_for_an_export(tmp_path):
    (tmp_path / "gold.conllu").write_text(CONLLU)
    with pytest.raises(ParsegradeError, match="line 1: this is not a stored result"):
        list(read_reviews(str(tmp_path / "gold.conllu")))
