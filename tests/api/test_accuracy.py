"""The estimate, comparisons and drift, over results with chosen grades."""

import secrets

import pytest

from parsegrade.client import Client
from parsegrade.store.database import open_database
from tests.api.bodies import metric, refusal
from tests.store.stored import assessment, store_job


@pytest.fixture
def client(service):
    with Client(service.url, api_key="first-key") as client:
        yield client


@pytest.fixture
def run(service):
    """Stores assessments under a new label, and gives that."""
    engine = open_database(service.database_url)

    def store(assessments):
        store_job(engine, assessments, label := secrets.token_hex(4))
        return label

    yield store
    engine.dispose()


def test_only_random_reviews_correct_the_estimate(service, client, run):
    label = run([assessment("a b c", 90), assessment("a", 70)] * 20 + [assessment("(", None)])
    before = client.estimate(label=label)
    assert (before.accuracy, before.low, before.total, before.reviewed) == (85, None, 40, 0)
    drawn = list(client.results(label=label, min_grade=0, sort="random", seed=7))[:20]
    client.review(drawn[0].id, random=False)
    assert client.estimate(label=label) == before
    for result in drawn:
        client.review(result.id, random=True)
    after = client.estimate(label=label)
    assert (after.expected, after.reviewed) == (85, 20)
    assert 85 < after.low < after.accuracy <= after.high
    service.client.delete(f"/jobs/{drawn[0].job_id}")
    assert client.estimate(label=label).accuracy is None


def test_runs_are_compared_on_the_sentences_that_both_have(service, client, run):
    old = [
        assessment("It \u2019s fine", 90),
        assessment("Bad", 50, codes=["label"]),
        assessment("X", 9),
    ]
    new = [assessment("Bad", 90), assessment("It 's fine", 90, codes=["attachment"] * 2)]
    a, b = run([*old, assessment("Now fails", 20)]), run([*new, assessment("Now fails", None)])
    found = client.compare(a, b)
    assert (found.paired, found.only_a, found.only_b) == (3, 1, 0)
    assert (found.a, found.b, found.difference) == (60, 60, 0)
    assert found.low < 0 < found.high
    assert [(f.code, f.a, f.b) for f in found.findings] == [("attachment", 0, 1), ("label", 1, 0)]
    differing = {each.text: (each.difference, each.b.grade) for each in found.disagreements}
    assert differing == {"Bad": (40, 90), "Now fails": (-20, None)}
    assert client.result(found.disagreements[0].b.id).label == b
    assert client.compare(a, run([assessment("Other", 90)])).difference is None
    reply = service.client.get("/results/compare", params={"a": a, "b": "absent"})
    assert "absent" in refusal(reply, 404, "label-not-found")


def test_a_run_that_falls_below_its_sources_earlier_ones_is_flagged(service, run):
    source = secrets.token_hex(4)

    def latest(mean, count=40):
        run([assessment("a", mean + spread, source) for spread in (-5, 5) * (count // 2)])
        (job,) = service.client.get("/jobs", params={"limit": 1}).json()["items"]
        (part,) = job["sources"]
        assert job["mean_grade"] == part["mean_grade"] == mean
        return part["baseline"], part["drifted"], metric(service, "run_drifted", source=source)

    assert latest(90) == (None, False, 0)
    assert latest(88) == (90, False, 0)
    assert latest(80) == (89, True, 1)
    assert latest(20, count=4) == (None, False, 1)
    assert latest(90) == (86, False, 0)


def test_runs_are_paged_newest_first(service, client, run):
    labels = [run([assessment("a", 90)]) for _ in range(3)]
    first = service.client.get("/jobs", params={"limit": 2}).json()
    second = service.client.get("/jobs", params={"limit": 1, "cursor": first["next"]}).json()
    assert [job["label"] for job in first["items"] + second["items"]] == labels[::-1]
    alone = service.client.get("/jobs", params={"label": labels[1]}).json()
    assert alone == {"items": first["items"][1:], "next": None}
    assert [each.model_dump(mode="json") for each in client.runs(labels[1])] == alone["items"]
    refusal(service.client.get("/jobs?cursor=x"), 400, "bad-cursor")
