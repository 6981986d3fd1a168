"""A benchmark rewrites its own section of a figure page, and nothing else."""

import pytest

from benchmarks import tables
from benchmarks.tables import publish, table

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
    monkeypatch.setattr(tables, "DOCS", tmp_path)
    path = tmp_path / "accuracy.md"
    path.write_text(PAGE)
    return path


@pytest.mark.parametrize(("options", "old"), [([], "small"), (["--model", "big"], "large")])
def test_a_run_rewrites_the_section_with_its_options(page, monkeypatch, options, old):
    monkeypatch.setattr("sys.argv", ["toy.py", "data", *options])
    for _ in range(2):
        publish("accuracy", "toy", table(["A", "B"], [[1, 2]]), "Note.")
    assert page.read_text() == PAGE.replace(old, "\n| A | B |\n| --- | --- |\n| 1 | 2 |\n\nNote.\n")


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
