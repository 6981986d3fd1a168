"""A benchmark rewrites its own section of a figure page, and nothing else."""

import re

import pytest

from benchmarks import tables
from benchmarks.__main__ import commands, run_all
from benchmarks.tables import markers, publish, table

PAGE = """Method.
<!-- figures: toy -->
small
<!-- end -->
<!-- figures: toy --model big -->
large
<!-- end -->
"""


@pytest.fixture
def page(tmp_path, monkeypatch):
    path = tmp_path / "accuracy.md"
    monkeypatch.setattr(tables, "PAGES", {"accuracy": path})
    path.write_text(PAGE)
    return path


@pytest.mark.parametrize(("options", "old"), [([], "small"), (["--model", "big"], "large")])
def test_a_run_rewrites_the_section_with_its_options(page, monkeypatch, options, old):
    monkeypatch.setattr("sys.argv", ["toy.py", "data", *options])
    for _ in range(2):
        publish("accuracy", "toy", table(["A", "B"], [[1, 2]]), "Note.")
    assert page.read_text() == PAGE.replace(old, "\n| A | B |\n|---|---|\n| 1 | 2 |\n\nNote.\n")


def test_a_run_on_a_sample_only_prints(page, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["toy.py", "data", "--sample", "10"])
    publish("accuracy", "toy", "rough")
    assert page.read_text() == PAGE
    assert "rough" in capsys.readouterr().out


def test_a_section_with_no_end_does_not_swallow_the_next(page, monkeypatch):
    monkeypatch.setattr("sys.argv", ["toy.py", "data"])
    page.write_text(PAGE.replace("<!-- end -->", "", 1))
    with pytest.raises(ValueError, match="has no <!-- end -->"):
        publish("accuracy", "toy", "new")


def test_every_marker_is_one_that_a_benchmark_writes():
    sources = [path.read_text() for path in (tables.ROOT / "benchmarks").rglob("*.py")]
    written = re.findall(r'publish\(\s*"\w+",\s*"([\w.]+)"', "".join(sources))
    assert {marker.split()[0] for marker in markers()} <= set(written)
    assert set(written) <= set(markers())


def test_a_marker_with_options_adds_a_run(page):
    page.write_text(PAGE.replace("toy", "detection.text"))
    runs = [each for each in commands() if each.startswith("detection")]
    assert runs == ["detection", "detection --model big"]


def test_a_second_run_takes_up_only_what_failed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder, log, finished = tmp_path / "benchmarks", tmp_path / "log", tmp_path / "finished"
    folder.mkdir()
    (folder / "__init__.py").touch()
    for name in "abc":
        (folder / f"{name}.py").write_text(f"open('log', 'a').write('{name}'); open('{name}')")
    (tmp_path / "a").touch()
    (tmp_path / "c").touch()
    assert run_all("abc", tmp_path, finished) == ["b"]
    (tmp_path / "b").touch()
    assert run_all("abc", tmp_path, finished) == []
    assert log.read_text() == "abcb"
    assert not finished.exists()
