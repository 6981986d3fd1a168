import io
import re
from collections import Counter

from rich.cells import cell_len

from parsegrade.grading.results import Problem
from parsegrade.output.terminal import describe, print_table
from tests.dashboard.samples import in_script
from tests.formats.samples import DOG
from tests.output.assessments import assessed, finding, graded


def table(*assessments, rows=10):
    out = io.StringIO()
    print_table(((f"n{at}", each) for at, each in enumerate(assessments)), rows, out)
    return out.getvalue().splitlines()[2:]


def test_the_worst_come_first_and_only_they_are_shown():
    grades = [assessed(graded(DOG, grade)) for grade in (90, 40, 70, 40)]
    lines = table(*grades, assessed(graded("(S"), sentence_id="bad"), rows=4)
    assert [line.split()[:2] for line in lines] == [
        *(["bad", "invalid"], ["n1", "40.0"], ["n3", "40.0"], ["n2", "70.0"])
    ]


def test_a_warning_or_else_the_likeliest_finding_is_shown():
    findings = [finding("a", 0.4, "Minor"), finding("b", 0.9, "Major")]
    warnings = [Problem(code="unknown-scheme", message="Unreliable")]
    lines = table(
        assessed(graded(DOG, findings=findings)),
        assessed(graded(DOG, findings=findings, warnings=warnings)),
    )
    assert [line.split()[-1] for line in lines] == ["Major", "Unreliable"]


def test_text_is_neither_markup_nor_a_command():
    (line,) = table(assessed(graded(DOG), text="[red]a[/b] :smile: \x1b[2J\u202e\r"))
    assert "[red]a[/b] :smile: \ufffd[2J\ufffd" in line


def test_the_summary():
    assert describe(Counter(reject=1, accept=1200)) == "1,201 sentences: 1,200 accept, 1 reject"


def test_each_line_of_right_to_left_text_keeps_to_its_own_column():
    result = in_script("fa")
    result.text = " ".join([result.text] * 3)
    lines = table(result)
    assert len(lines) > 1
    for line in lines:
        outside, count = line, 1
        while count:  # the innermost first
            outside, count = re.subn("[\u2066\u2067][^\u2066-\u2069]*\u2069", "", outside)
        assert outside.isascii()


def test_wide_characters_leave_the_columns_in_line():
    lines = table(*map(in_script, ("zh", "ja", "ko", "fa")))
    assert len({cell_len(line.partition("'")[0]) for line in lines if line[0] == "n"}) == 1
