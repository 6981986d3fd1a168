import csv
import gzip
import io
import json
import os
import pty
import subprocess
import sys
import termios
from pathlib import Path
from typing import get_args, get_type_hints

import pytest
from typer.testing import CliRunner

from parsegrade.cli import assess as command
from parsegrade.formats import reading
from parsegrade.grading.options import Options
from parsegrade.output import writers
from tests.formats.samples import DOG, SHE, outcomes

EXAMPLES = Path(__file__).parents[2] / "examples"
CONLLU, BRACKETS = EXAMPLES / "parses.conllu", EXAMPLES / "parses.mrg"
PROGRAM = [sys.executable, "-m", "parsegrade", "assess"]


@pytest.fixture
def run(assessor, monkeypatch):
    """In this process, with the bundle that is loaded already."""
    monkeypatch.setattr(command, "Assessor", lambda *_, **__: assessor)
    return lambda *arguments: CliRunner().invoke(command.app, list(map(str, arguments)))


def results(outcome):
    return [json.loads(line) for line in outcome.stdout.splitlines()]


def test_the_flags_cover_the_options_and_the_formats():
    hints = get_type_hints(command.assess)
    assert set(Options.model_fields) <= set(hints)
    assert list(get_args(hints["format"])[0]) == list(reading.FORMATS)
    assert get_args(hints["output"]) == ("table", *writers.FORMATS)


def test_json_lines_keep_the_order_of_the_files(run, assessor):
    outcome = run(CONLLU, BRACKETS, "--output", "jsonl", "--source", "mine")
    graded = [result["candidates"][0] for result in results(outcome)]
    assert [result["sentence_id"] for result in results(outcome)] == ["s1", "s2", "s3", *[None] * 3]
    assert {candidate["source"] for candidate in graded} == {"mine"}
    expected = [each.best_candidate.grade for each in assessor.assess(reading.read_path(CONLLU))]
    assert [candidate["grade"] for candidate in graded[:3]] == pytest.approx(expected, abs=0.5)
    assert (outcome.exit_code, outcome.stderr[:12]) == (0, "6 sentences:")


def test_the_table_has_the_worst_first(run):
    graded = csv.DictReader(io.StringIO(run(CONLLU, "--output", "csv").stdout))
    worst = min(graded, key=lambda row: float(row["grade"]))
    outcome = run(CONLLU, "--rows", 1)
    assert outcome.stdout.splitlines()[2].startswith(worst["sentence_id"])
    assert "the worst 1" in outcome.stderr


def test_only_accepted_parses_are_kept(run, tmp_path):
    chances = [r["candidates"][0]["p_correct"] for r in results(run(CONLLU, "--output", "jsonl"))]
    threshold = sum(sorted(chances)[:2]) / 2
    outcome = run(CONLLU, "--output", "conllu", "--only-accepted", "--accept", threshold)
    assert len(outcomes(outcome.stdout)) == outcome.stdout.count("verdict = accept") == 2


def test_text_is_parsed_only_when_asked_for(run, tmp_path):
    path = tmp_path / "text.txt"
    path.write_text("The dog barks.\n")
    assert (run(path).exit_code, run(path).stdout) == (1, "")
    (result,) = results(
        run(path, "--format", "text", "--kind", "constituency", "--output", "jsonl")
    )
    assert [candidate["kind"] for candidate in result["candidates"]] == ["constituency"]


def test_faults_are_reported_and_the_rest_is_graded(run, tmp_path):
    cut, mixed = tmp_path / "cut.gz", tmp_path / "mixed.mrg"
    cut.write_bytes(gzip.compress(f"{DOG}\n{DOG}\n".encode())[:-4])
    mixed.write_text(f"Title\n{DOG[:-1]}\n{DOG}\n")
    outcome = run(tmp_path / "absent", cut, mixed, CONLLU, "--output", "brackets")
    assert outcome.stdout.splitlines() == [DOG, "(())", DOG, *["(())"] * 3]
    assert outcome.exit_code == 1
    for message in (
        "absent: No such file",
        "cut.gz: the gzip data is cut short",
        "mixed.mrg: line 1 is no part of a parse",
        "mixed.mrg, sentence 1: line 2, column 1",
        "brackets cannot hold a dependency tree",
    ):
        assert message in outcome.stderr


@pytest.mark.parametrize("flag", [("--accept", 2), ("--reject", "nan"), ("--output", "xml")])
def test_a_bad_flag_is_named(run, flag):
    outcome = run(CONLLU, *flag)
    assert outcome.exit_code == 2
    assert flag[0].lstrip("-") in outcome.stderr


def test_a_pipe_is_answered_while_open_and_may_be_closed_early():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*PROGRAM, "-", "--output", "jsonl"], bufsize=0, **pipes) as process:
        process.stdin.write(f"{SHE}\n{SHE}\n".encode())
        assert json.loads(process.stdout.readline())["text"] == "She runs"
        process.stdout.close()
        process.stdin.write(f"{SHE}\n".encode() * 5)
        assert (process.wait(120), process.stderr.read()) == (0, b"")


def test_a_terminal_gets_a_progress_bar_and_no_slow_library_is_imported():
    terminal, attached = pty.openpty()
    termios.tcsetwinsize(attached, (24, 80))
    code = (
        "import atexit, sys; from parsegrade.cli.main import main; "
        "atexit.register(lambda: print(*sys.modules)); main()"
    )
    arguments = [sys.executable, "-c", code, "assess", CONLLU, BRACKETS]
    printed = subprocess.check_output(arguments, stderr=attached, text=True)
    os.close(attached)
    assert b"sentences/s" in os.read(terminal, 10_000)
    os.close(terminal)
    assert not {"nltk", "sklearn", "scipy", "duckdb", "redis", "sqlalchemy"} & set(printed.split())
