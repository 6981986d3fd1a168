import shutil

import pytest

from parsegrade.store.database import open_database
from tests.deployments import deploy
from tests.needs import require

KEY = "the-dashboard-key"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A running service with a key, shared: a test keeps to its own jobs."""
    folder = tmp_path_factory.mktemp("dashboard")
    with deploy("embedded", folder, api_keys=KEY, max_body_bytes=200_000) as deployment:
        deployment.key = KEY
        deployment.engine = open_database(deployment.database_url)
        deployment.first_overview = deployment.client.get("/").text
        yield deployment
        deployment.engine.dispose()


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    require(chromium, "needs chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield launched
        launched.close()
