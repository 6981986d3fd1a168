import re

import httpx
import pytest

from tests.api.bodies import refusal


@pytest.fixture
def stranger(service):
    with httpx.Client(base_url=service.url, trust_env=False, timeout=60) as client:
        yield client


def test_only_the_health_routes_are_open(service, stranger):
    paths = service.client.get("/openapi.json").json()["paths"] | {"/openapi.json": ["get"]}
    assert {"/assess", "/results", "/metrics", "/health/live"} <= set(paths)
    for path, methods in paths.items():
        for method in methods:
            reply = stranger.request(method, re.sub(r"{\w+}", "x", path))
            if path.startswith("/health/"):
                assert reply.status_code == 200
            else:
                refusal(reply, 401, "unauthorized")
                assert reply.headers["www-authenticate"] == "Bearer"


@pytest.mark.parametrize(
    ("header", "status"),
    [
        (b"Bearer first-key", 200),
        (b"bearer second-key", 200),
        (b"Bearer first-ke", 401),
        (b"Bearer first-key,second-key", 401),
        (b"Basic first-key", 401),
        (b"Bearer", 401),
        (b"Bearer \xff\xfe", 401),
    ],
)
def test_a_key_must_match_whole(stranger, header, status):
    assert stranger.get("/models", headers={"Authorization": header}).status_code == status


def test_no_key_reaches_the_log(service):
    service.client.get("/jobs/second-key?key=first-key")
    service.client.get("/models")
    assert any(line.get("path") == "/jobs/***" for line in service.log())
    assert "first-key" not in service.log_text()
    assert "second-key" not in service.log_text()
