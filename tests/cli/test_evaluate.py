import json

import pytest
from typer.testing import CliRunner

from parsegrade.cli import evaluate
from parsegrade.errors import ParsegradeError

RIGHT = "(S (NP (DT The) (NN dog)) (VP (VBD barked)))"
WRONG = "(S (<b> (DT The) (NN dog)) (VP (VBD barked)))"
MARKUP = "<script>[red]x[/red]\x1b[2J"


@pytest.fixture
def run(tmp_path, assessor, monkeypatch):
    monkeypatch.setattr(evaluate, "Assessor", lambda bundle: assessor)

    def run(parses, *options):
        lines = [json.dumps({"id": MARKUP, "gold": RIGHT, "candidates": [each]}) for each in parses]
        (tmp_path / "in.jsonl").write_text("\n".join(lines))
        arguments = [str(tmp_path / "in.jsonl"), *map(str, options)]
        return CliRunner().invoke(evaluate.app, arguments, catch_exceptions=False)

    return run


def test_json_counts_every_sentence(run):
    result = run([RIGHT, WRONG, "(S (NP"], "--output", "json")
    summary = json.loads(result.stdout)
    assert (summary["sentences"], summary["scored"], summary["wholly_right"]) == (3, 2, 0.5)
    assert summary["accuracy"] == pytest.approx(100 * 5 / 6)
    assert [each["number"] for each in summary["unscored"]] == [3]
    assert {row["k"] for row in summary["filters"]} == {95, 97, 100}
    assert {row["label"]: row["recall"] for row in summary["labels"]}["NP"] == 50
    assert "1 of 3 sentences were not scored" in result.stderr


@pytest.mark.filterwarnings("error")
def test_undefined_measures_are_null_and_break_no_curve(run, tmp_path):
    result = run([RIGHT], "--output", "json", "--report", tmp_path / "report.html")
    assert json.loads(result.stdout)["attachments"]["auroc"] is None
    assert "nan" not in (tmp_path / "report.html").read_text()


def test_users_text_stays_text_in_the_tables_and_the_report(run, tmp_path):
    printed = run([RIGHT, WRONG, "(S (NP"], "--report", tmp_path / "report.html").stdout
    assert "Average precision" in printed
    assert "[red]x[/red]" in printed
    assert "\x1b[2J" not in printed
    page = (tmp_path / "report.html").read_text()
    assert page.count("<figure>") == 6
    assert "&lt;script&gt;" in page
    assert "&lt;b&gt;" in page
    assert not any(text in page for text in ("<script", "<b>", "src=", "href=", "url("))


def test_a_file_with_nothing_to_score_is_refused_with_the_cause(run):
    with pytest.raises(ParsegradeError, match="1 words and the gold tree 3"):
        run(["(S (VB Go))"])


def test_a_report_that_cannot_be_written_is_an_error(run, tmp_path):
    with pytest.raises(ParsegradeError, match="cannot write"):
        run([RIGHT], "--report", tmp_path / "absent" / "report.html")
