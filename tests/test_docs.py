"""Every `sh` and `python` example in the docs runs, and every link leads somewhere."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.deployments import deploy
from tests.needs import require

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
pytestmark = pytest.mark.xdist_group("docs")


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with deploy("embedded", tmp_path_factory.mktemp("docs")) as running:
        yield running


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text())], ids=lambda p: p.name
)
def test_examples_run(page, service, tmp_path):
    """A page's shell examples run as one script, and then its Python examples as one."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    examples = EXAMPLE.findall(page.read_text().replace("http://127.0.0.1:8000", service.url))
    runnable = [each for each in examples if "import spacy" not in each[1] or find_spec("spacy")]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    runners = {"sh": ["bash", "-e", "-c"], "python": [sys.executable, "-c"]}
    for language, runner in runners.items():
        script = "\n".join(code for written_in, code in runnable if written_in == language)
        # A refusal by the service must fail the example.
        script = script.replace("curl ", "curl --fail-with-body ")
        done = subprocess.run(
            [*runner, script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True
        )
        assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-2000:]
    require(runnable == examples, "spaCy is not installed, so its example was not run")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
