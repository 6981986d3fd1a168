import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from parsegrade.cli.chart import app
from parsegrade.errors import ParsegradeError
from parsegrade.grading.results import Assessment, GradedCandidate, Word

EXAMPLES = Path(__file__).parents[2] / "examples"
GRAMMAR = ("--grammar", EXAMPLES / "grammar.pcfg")


def chart(*arguments, text=""):
    return CliRunner().invoke(app, list(map(str, arguments)), input=text, catch_exceptions=False)


def test_each_line_of_input_gets_one_of_output():
    result = chart("-", *GRAMMAR, text="she saw a whale\n\n[NP she] saw a boat\n")
    tree = "(ROOT (S (NP she) (VP (V saw) (NP (D a) (N boat)))))"
    assert result.stdout.splitlines() == ["", "", tree]
    assert result.stderr == "line 1: uncovered-word: the grammar has no rule for word 4, 'whale'\n"


def test_jsonl_gives_each_lines_status(tmp_path):
    path = tmp_path / "sentences.txt"
    path.write_text('she saw a boat\nshe [VP\n{"a": 1}\nshe saw a boat' + " with a sail" * 9)
    lines = chart(path, *GRAMMAR, "--limit", 30, "--output", "jsonl").stdout.splitlines()
    statuses = [json.loads(line)["status"] for line in lines]
    assert statuses == ["parsed", "invalid", "invalid", "chart-full"]


def test_a_result_of_assess_gives_its_best_candidates_skeleton():
    forms = ["she", "saw", "the", "boat", "with", "a", "sail"]
    words = [Word(id=number, form=form, tag="_") for number, form in enumerate(forms, 1)]
    candidates = [
        GradedCandidate(parse="", verdict="review", words=words, skeleton=skeleton)
        for skeleton in (None, "she saw [NP the boat with a sail]")
    ]
    results = [Assessment(text="", model="m", best=b, candidates=candidates) for b in (0, 1, None)]
    text = "".join(f"{result.model_dump_json()}\n" for result in results)
    result = chart("-", *GRAMMAR, text=text)
    assert ["(NP (NP" in tree for tree in result.stdout.splitlines()] == [False, True, False]
    assert result.stderr == "line 3: invalid: the result has no valid candidate\n"


def test_a_grammar_is_read_from_a_treebank():
    result = chart("-", "--treebank", EXAMPLES / "parses.mrg", text="She approved the keys .")
    assert "(VP (VBD approved) (NP (DT the) (NNS keys)))" in result.stdout


def test_a_grammar_error_names_its_file_and_line(tmp_path):
    path = tmp_path / "mine.pcfg"
    path.write_text("S -> 'x' [0.5]\nS 'y'\n")
    with pytest.raises(ParsegradeError, match=r"mine\.pcfg, line 2"):
        chart("-", "--grammar", path)


@pytest.mark.parametrize("options", [(), (*GRAMMAR, "--treebank", EXAMPLES / "parses.mrg")])
def test_exactly_one_grammar_is_needed(options):
    result = chart("-", *options)
    assert result.exit_code == 2
    assert "give one of" in result.stderr
