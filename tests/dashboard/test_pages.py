"""What needs no browser."""

import re
import time

import httpx
import pytest
from fastapi.testclient import TestClient
from starlette.requests import Request
from starlette.responses import Response

from parsegrade.api import sessions
from parsegrade.api.service import Service
from parsegrade.dashboard.examples import EXAMPLES
from parsegrade.dashboard.site import create_site
from parsegrade.settings import Settings
from tests.api.bodies import BRACKETS
from tests.dashboard.samples import with_everything
from tests.store.stored import assessment, store_job

pytestmark = pytest.mark.xdist_group("dashboard")

OWN = {"Sec-Fetch-Site": "same-origin"}


@pytest.fixture
def visitor(site):
    """A client with cookies and no key."""
    with httpx.Client(base_url=site.url, trust_env=False, timeout=60) as client:
        yield client


def total(site):
    return site.client.get("/results/summary").json()["total"]


def test_with_no_results_the_overview_says_what_to_do(site):
    assert "Nothing has been graded yet" in site.first_overview
    assert f"{site.url}/assess" in site.first_overview


@pytest.mark.parametrize(
    "path", ["/", "/try", "/docs", "/view/any", "/runs", "/review", "/compare"]
)
def test_every_page_asks_for_a_key_and_has_a_strict_policy(site, visitor, path):
    refused = visitor.get(path)
    assert refused.status_code == 401
    assert 'type="password"' in refused.text
    for reply in (refused, site.client.get(path)):
        policy = reply.headers["content-security-policy"]
        assert policy.startswith("default-src 'none'")
        assert set(re.findall(r" ([^ ;]+)(?:;|$)", policy)) == {"'none'", "'self'"}


def test_the_cookie_hides_the_key_and_can_only_read(site, visitor):
    wrong = visitor.post("/login", data={"key": "wrong"}, headers=OWN)
    assert (wrong.status_code, "set-cookie" in wrong.headers) == (401, False)
    reply = visitor.post("/login", data={"key": site.key, "back": "/try?example=x"}, headers=OWN)
    cookie = reply.headers["set-cookie"]
    assert reply.headers["location"] == "/try?example=x"
    assert "HttpOnly" in cookie
    assert "SameSite=lax" in cookie
    assert site.key not in cookie
    assert visitor.get("/results").status_code == 200
    assert visitor.post("/assess", content=BRACKETS).status_code == 401
    visitor.post("/logout", headers=OWN)
    assert visitor.get("/results").status_code == 401


@pytest.mark.parametrize(
    "back", ["//a.invalid", "/\\a.invalid", "/\t/a.invalid", "http://a.invalid"]
)
def test_signing_in_never_leads_to_another_site(site, visitor, back):
    reply = visitor.post("/login", data={"key": site.key, "back": back}, headers=OWN)
    assert reply.headers["location"] == "/"


def test_a_session_ends_with_its_key_or_its_time(monkeypatch):
    def request(cookie=""):
        headers = [(b"cookie", cookie.encode())]
        return Request({"type": "http", "path": "/", "headers": headers})

    response = Response()
    sessions.sign_in(request(), response, "old")
    cookie = response.headers["set-cookie"].partition(";")[0]
    assert sessions.is_signed_in(request(cookie), ["new", "old"])
    assert not sessions.is_signed_in(request(cookie), ["new"])
    assert not sessions.is_signed_in(request(cookie.replace("=", "=9")), ["old"])
    later = time.time() + sessions.LIFETIME + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert not sessions.is_signed_in(request(cookie), ["old"])


def test_forms_take_posts_only_from_our_own_pages(site, visitor):
    form = {"key": site.key, "parses": BRACKETS}
    assert visitor.post("/login", data=form, headers={"Origin": site.url}).status_code == 303
    before = total(site)
    for path in ("/try", "/login", "/logout", "/view/any"):
        for headers in (
            {},
            {"Origin": "null"},
            {"Origin": "http://a.invalid"},
            {"Sec-Fetch-Site": "same-site", "Origin": site.url},
        ):
            assert visitor.post(path, data=form, headers=headers).status_code == 403
    assert total(site) == before


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_is_graded_and_drawn(site, name):
    form = {"parses": EXAMPLES[name].parses}
    reply = site.client.post("/try", data=form, headers=OWN, follow_redirects=True)
    result = site.client.get(reply.url.path.replace("view", "results")).json()
    assert all(candidate["error"] is None for candidate in result["candidates"])
    assert reply.text.count('class="form"') == len(result["candidates"][0]["words"])


def test_a_refused_file_comes_back_as_text_and_leaves_no_result(site):
    before = total(site)
    reply = site.client.post("/try", files={"file": b"(S (NP (PRP It)) (VP"}, headers=OWN)
    assert reply.status_code == 400
    assert "(S (NP (PRP It)) (VP</textarea>" in reply.text
    assert total(site) == before


def test_a_form_that_is_empty_broken_or_too_large_is_refused(site):
    broken = {"Content-Type": "multipart/form-data; boundary=x"}
    for status, headers, body in [
        (400, {}, {"data": {"parses": " "}}),
        (400, broken, {"content": b"no boundary here"}),
        (413, {}, {"files": {"file": b"x" * 200_001}}),
    ]:
        reply = site.client.post("/try", headers=OWN | headers, **body)
        assert (reply.status_code, 'role="alert"' in reply.text) == (status, True)


def test_a_bad_address_gets_a_page_that_says_why(site):
    job_id = store_job(site.engine, [assessment("(S", None)])
    for path, status, words in [
        (f"/?job_id={job_id}", 200, "bad-parse"),
        (f"/view/{job_id}-0", 200, "Unreadable."),
        (f"/view/{job_id}-0?candidate=1", 404, "no such candidate"),
        ("/view/gone", 404, "No result has this id"),
        ("/?job_id=gone", 200, "No result matches"),
        ("/?min_grade=high", 422, "min_grade: Input should be a valid number"),
        ("/review?queue=worst&min_grade=high", 422, "min_grade: Input should be"),
        ("/review?job_id=gone", 200, "no valid results"),
        ("/compare?a=gone&b=gone", 404, "No result has the label"),
        ("/?cursor=x", 400, "The cursor is damaged"),
    ]:
        reply = site.client.get(path)
        assert (reply.status_code, words in reply.text) == (status, True), path


def test_the_reference_has_every_route_and_object(site):
    document, page = site.client.get("/openapi.json").json(), site.client.get("/docs").text
    assert all(f"<code>{path}</code>" in page for path in document["paths"])
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r' id="([^"]+)"', page))
    assert '<a href="#GradedCandidate">' in page


def test_only_the_random_queue_adds_to_the_sample_and_it_passes_over_nothing(site):
    job_id = store_job(site.engine, [assessment("Bad", 10), assessment("(S", None)])

    def mark_first(queue):
        start = site.client.get("/review", params={"queue": queue, "job_id": job_id})
        reply = site.client.post(start.headers["location"], data={"action": "right"}, headers=OWN)
        assert "end of this queue" in site.client.get(reply.headers["location"]).text
        return site.client.get("/results/estimate", params={"job_id": job_id}).json()["reviewed"]

    assert (mark_first("uncertain"), mark_first("random")) == (0, 1)
    assert site.client.get(f"/review?queue=random&job_id={job_id}").status_code == 200


def test_a_review_needs_a_session_and_our_own_page(site, visitor):
    result_id = f"{store_job(site.engine, [assessment('Fine', 90)])}-0"
    path, form = f"/view/{result_id}", {"action": "right"}
    assert visitor.post(path, data=form, headers=OWN).status_code == 401
    visitor.post("/login", data={"key": site.key}, headers=OWN)
    assert visitor.post(path, data=form, headers={"Origin": "http://a.invalid"}).status_code == 403
    assert visitor.put(f"/results/{result_id}/review", json={"correct": True}).status_code == 401
    assert "review" not in visitor.get(f"/results/{result_id}").json()
    assert visitor.post(path, data=form, headers=OWN).status_code == 303


def test_a_fall_is_shown_and_the_two_runs_are_drawn_side_by_side(site):
    for label, grade in (("before", 90), ("after", 70)):
        store_job(site.engine, [assessment(f"Line {n}", grade, "falls") for n in range(30)], label)
    assert "Grades have fallen" in site.client.get("/?source=falls").text
    assert "Grades have fallen" not in site.client.get("/?label=before").text
    assert "-20.0, fallen" in site.client.get("/runs").text
    page = site.client.get("/compare?a=before&b=after").text
    assert "after is worse than before" in page
    assert page.count("<figure") == 20


@pytest.mark.parametrize("sent", ["/grader", ""], ids=["whole-path", "prefix-stripped"])
def test_every_address_follows_the_prefix(site, sent):
    job_id = store_job(site.engine, [with_everything()], "prefixed")
    app = create_site(Service(Settings(api_keys=site.key), site.engine, queue=None))
    client = TestClient(app, root_path="/grader", follow_redirects=False, headers=OWN)
    assert 'name="back" value="/runs"' in client.get(f"{sent}/runs").text
    reply = client.post(f"{sent}/login", data={"key": site.key, "back": "/runs"})
    assert reply.headers["location"] == "/grader/runs"
    assert "Path=/grader;" in reply.headers["set-cookie"]
    assert "Path=/grader;" in client.post(f"{sent}/logout").headers["set-cookie"]
    assert client.get(f"{sent}/static/base.css").status_code == 200
    client.headers["Authorization"] = f"Bearer {site.key}"
    for path in ("/?q=", f"/review?queue=worst&job_id={job_id}"):
        assert client.get(sent + path).headers["location"].startswith("/grader/")
    pages = ("/", "/try", "/docs", "/runs", "/review", "/compare?a=prefixed&b=prefixed")
    for path in (*pages, f"/view/{job_id}-0?queue=worst"):
        page = client.get(sent + path).raise_for_status().text
        addresses = re.findall(r'(?:href|src|action|data-job)="([^#"][^"]*)"', page)
        assert {address[:8] for address in addresses} == {"/grader/"}, path
