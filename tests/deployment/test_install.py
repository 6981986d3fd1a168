"""What differs between the machines that Parsegrade is installed on."""

import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.grading.manifest import ENGLISH, Manifest
from parsegrade.store.database import open_database
from tests.needs import require

ROOT = Path(__file__).parents[2]

# It stops before the library is imported, so even a failing test sends nothing.
AT_THE_IMPORT = """
import os, sys

class Spy:
    def find_spec(self, name, *_):
        if name in ("onnxruntime", "huggingface_hub"):
            names = ("ORT_DISABLE_TELEMETRY", "HF_HUB_DISABLE_TELEMETRY")
            print(*map(os.environ.get, names), flush=True)
            os._exit(0)

sys.meta_path.insert(0, Spy())
import {module}, onnxruntime
"""


@pytest.mark.parametrize(
    ("module", "own", "expected"),
    [
        ("parsegrade_workers.worker", {}, "1 1"),
        ("parsegrade", {}, "1 1"),
        ("parsegrade", {"ORT_DISABLE_TELEMETRY": "0"}, "0 1"),
    ],
)
def test_telemetry_is_off_before_the_import_unless_the_user_has_chosen(module, own, expected):
    env = {name: value for name, value in os.environ.items() if "TELEMETRY" not in name} | own
    command = [sys.executable, "-c", AT_THE_IMPORT.format(module=module)]
    assert subprocess.check_output(command, env=env, text=True).strip() == expected


def test_a_clone_that_turns_line_ends_into_windows_ones_is_whole(tmp_path):
    require(shutil.which("git"), "needs git")
    origin, clone = tmp_path / "origin", tmp_path / "clone"
    bundle = Path("app/parsegrade/bundles", ENGLISH.name)

    def git(*arguments):
        options = ["user.name=test", "user.email=test@example.org", "core.compression=0"]
        command = ["git", *(part for option in options for part in ("-c", option)), *arguments]
        env = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
        subprocess.run(command, cwd=ROOT, env=env, check=True, capture_output=True)

    git("init", "--bare", origin)
    ours = (f"--git-dir={origin}", f"--work-tree={ROOT}")
    git(*ours, "add", bundle, ".ci", *ROOT.glob(".gitattributes"))
    git(*ours, "commit", "--message=As it stands")
    git("clone", "--config=core.autocrlf=true", origin, clone)
    assert Manifest.read(clone / bundle) == Manifest.read()
    for path in (bundle / "manifest.json", ".ci/run"):
        assert b"\r" not in (clone / path).read_bytes()


def test_a_sqlite_that_is_too_old_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(ParsegradeError, match=r"needs 3\.35"):
        open_database(f"sqlite:///{tmp_path}/parsegrade.sqlite")
