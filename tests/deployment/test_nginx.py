"""The client and the dashboard behind the shipped configuration, with TLS and a path prefix."""

import ssl

import httpx
import pytest
from playwright.sync_api import expect

from parsegrade import Client
from tests.api.bodies import BRACKETS, refusal
from tests.dashboard.conftest import browser  # noqa: F401
from tests.proxies import nginx

pytestmark = pytest.mark.xdist_group("cluster")

PREFIX = "/tools/parsegrade"
UNDER_PREFIX = {"location / {": f"location {PREFIX}/ {{"}


@pytest.fixture(scope="module")
def proxy(cluster):
    with nginx(cluster.url, UNDER_PREFIX) as (url, authority):
        trust = ssl.create_default_context(cafile=authority)
        headers = cluster.client.headers
        with httpx.Client(base_url=url, headers=headers, verify=trust, trust_env=False) as client:
            yield client


def test_a_job_is_followed_by_its_location(proxy):
    reply = proxy.post(f"{PREFIX}/assess?wait=0", content=BRACKETS)
    assert proxy.get(reply.headers["location"]).json()["total"] == 1
    assert proxy.get(f"{PREFIX}/models/", follow_redirects=True).json()["items"]


def test_a_body_over_nginxs_own_limit_reaches_the_service(proxy):
    refusal(proxy.post(f"{PREFIX}/assess?model=none", content=b" " * 2**21), 422, "unknown-model")


def test_the_client_halves_what_nginx_refuses_where_the_limit_was_left_alone(cluster, monkeypatch):
    changes = UNDER_PREFIX | {"client_max_body_size 33m;": ""}
    parses = [BRACKETS.replace("She", name) + " " * 400_000 for name in ("Ann", "Bob", "Cy")]
    body = {"sentences": [{"candidates": [parse]} for parse in parses]}
    with nginx(cluster.url, changes) as (url, authority):
        monkeypatch.setenv("SSL_CERT_FILE", str(authority))
        monkeypatch.setenv("no_proxy", "*")
        refused = httpx.post(f"{url}{PREFIX}/assess", json=body)
        assert (refused.status_code, refused.headers["content-type"]) == (413, "text/html")
        with Client(url + PREFIX, api_key="the-key") as client:
            results = client.assess(body)
            assert [result.text.split()[0] for result in results] == ["Ann", "Bob", "Cy"]
            assert len({result.job_id for result in results}) == 2
            assert client.review(results[0].id).correct
            assert client.result(results[0].id).review.correct


def test_the_dashboard_stays_under_the_prefix(proxy, browser):  # noqa: F811
    home = f"{str(proxy.base_url).rstrip('/')}{PREFIX}/"
    context = browser.new_context(ignore_https_errors=True)
    page, replies, links = context.new_page(), [], set()
    page.set_default_timeout(60_000)
    page.on("response", lambda reply: replies.append((reply.url, reply.status)))

    def collect_links():
        address = "each.getAttribute('href') ?? each.getAttribute('action')"
        script = f"all => all.map(each => new URL({address}, document.baseURI).href)"
        links.update(page.locator("a[href], form[action]").evaluate_all(script))

    page.goto(f"{home}try")
    page.get_by_label("API key").fill("the-key")
    page.keyboard.press("Enter")
    page.get_by_label("Paste").fill(f"{BRACKETS}\n{BRACKETS}")
    page.get_by_role("button", name="Grade", exact=True).click()
    expect(page.locator(".results tbody tr")).to_have_count(2, timeout=60_000)
    collect_links()
    page.locator(".results tbody tr a").first.click()
    page.wait_for_load_state()
    collect_links()
    for path in ("", "docs"):
        page.goto(home + path)
        collect_links()
    [cookie] = context.cookies()
    context.close()
    assert cookie["secure"]
    assert [link for link in links if not str(link).startswith(home)] == []
    assert [url for url, _ in replies if not url.startswith(home)] == []
    assert [url for url, status in replies if status >= 400] == [f"{home}try"]  # asks for the key
