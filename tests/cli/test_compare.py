import json

import pytest
from typer.testing import CliRunner

from parsegrade.cli import compare
from parsegrade.errors import ParsegradeError

NAMES = ("Ann", "Bob", "Eve", "Tom", "Sue", "Joe")
GOOD = "(S (NP (NNP {})) (VP (VBZ reads) (NP (DT the) (NN book))))\n"
BAD = "(NP (VP (NNP {}) (VBZ reads) (DT the)) (PP (NN book)))\n"


@pytest.fixture
def run(tmp_path, monkeypatch, assessor):
    monkeypatch.setattr(compare, "Assessor", lambda model: assessor)
    (tmp_path / "good").write_text("".join(map(GOOD.format, NAMES)))
    (tmp_path / "bad").write_text("".join(map(BAD.format, reversed(NAMES))))
    (tmp_path / "other").write_text(GOOD.format("Max"))
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(compare.app, line.split(), catch_exceptions=False)


def test_only_a_parser_that_is_clearly_worse_fails_the_gate(run):
    worse = run("good bad --fail-if-worse")
    assert worse.exit_code == 1
    assert all(words in worse.stdout for words in ("B is worse", "bias", "Ann reads the book"))
    for line in ("good bad", "bad good --fail-if-worse", "good good --fail-if-worse"):
        assert run(line).exit_code == 0


def test_json_has_both_parses_of_each_disagreement(run):
    found = json.loads(run("bad good --output json --rows 2").stdout)
    assert (found["paired"], len(found["disagreements"])) == (6, 2)
    assert 0 < found["low"] <= found["difference"] <= found["high"]
    assert found["disagreements"][0]["b"]["parse"].startswith("(S ")


def test_files_with_nothing_in_common_do_not_pass(run):
    with pytest.raises(ParsegradeError, match="no sentence in common"):
        run("good other --fail-if-worse")
