import csv
import io
import json

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.grading.results import Assessment, Repair
from parsegrade.output.writers import FORMATS, write
from tests.formats.samples import CAT, DOG, SHE, only, outcomes, rows, word
from tests.formats.test_conll import EXTRAS
from tests.output.assessments import assessed, finding, graded


class Stored(Assessment):
    id: str


def written(name, *assessments):
    return "".join(write(assessments, name))


def records(*assessments):
    return list(csv.DictReader(io.StringIO(written("csv", *assessments), newline="")))


@pytest.mark.parametrize("name", FORMATS)
def test_writing_is_lazy(name):
    source = iter([assessed(graded(SHE))] * 3)
    next(write(source, name))
    assert len(list(source)) == 2


def test_an_unknown_format_is_refused_at_once():
    with pytest.raises(ParsegradeError, match="jsonl, csv, conllu, brackets"):
        write([], "xml")


def test_a_subclass_keeps_its_fields():
    stored = Stored(id="r1", **dict(assessed(graded(DOG))))
    assert json.loads(written("jsonl", stored))["id"] == records(stored)[0]["id"] == "r1"


def test_json_lines_are_one_line_each_and_can_be_graded_again():
    assessment = assessed(graded(DOG), graded(SHE), text="a\u2028b\x85é", sentence_id="q")
    (line,) = written("jsonl", assessment).splitlines()
    assert Assessment.model_validate_json(line) == assessment
    assert outcomes(line) == ["The dog barks .", "She runs"]


def test_csv_has_a_row_for_the_best_candidate():
    findings = [finding("a", 0.4), finding("b", 0.9, "The main one"), finding("a", 0.3)]
    best, broken = records(
        assessed(graded(DOG, 50), graded(SHE, 70, findings=findings)), assessed(graded("(S"))
    )
    assert [best[key] for key in ("grade", "parse", "findings", "message")] == [
        *("70.0", SHE, "a b", "The main one")
    ]
    assert (broken["verdict"], broken["grade"]) == ("invalid", "")
    assert broken["message"].startswith("line 1, column 1")


def test_an_empty_csv_has_its_header():
    assert written("csv").startswith("sentence_id,text,")


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "\tx", "\rx", "  =1"])
def test_csv_cells_are_never_formulas(text):
    (row,) = records(assessed(graded(DOG, source=text), text=text, sentence_id=text))
    assert row["text"] == row["sentence_id"] == row["source"] == f"'{text}"


def test_conllu_keeps_every_field_and_comment():
    candidate = graded(EXTRAS, findings=[finding("label", 0.9)])
    assert written("conllu", assessed(candidate, sentence_id="other", text="She\nruns")) == (
        EXTRAS.replace(
            "# sent_id = a\n",
            "# sent_id = a\n# text = She runs\n# parsegrade_grade = 90.0\n"
            "# parsegrade_p_correct = 0.5\n# parsegrade_verdict = review\n",
        )
        .replace("Gloss=x", "Gloss=x|PError=0.125|Finding=label")
        .replace("root\t_\t_", "root\t_\tPError=0.250")
        + "\n"
    )


def test_conllu_graded_again_has_only_the_new_grades():
    old = written("conllu", assessed(graded(EXTRAS, 10, findings=[finding("label", 0.9)])))
    assert written("conllu", assessed(graded(old))) == written("conllu", assessed(graded(EXTRAS)))


def test_conllu_marks_the_words_that_a_repair_changes():
    better = rows(word(1, "She", 2, "obj"), word(2, "runs", 0, "root"))
    text = written("conllu", assessed(graded(SHE, repaired=Repair(parse=better, grade=99))))
    assert "PError=0.125|RepairHead=2|RepairDeprel=obj\n" in text
    assert text.count("RepairHead") == 1
    assert only(text).tree == only(SHE).tree


def test_other_dialects_are_written_as_conllu():
    assert written("conllu", assessed(graded(SHE.replace("\t", " ")))) == written(
        "conllu", assessed(graded(SHE))
    )


def test_conllu_keeps_the_place_of_what_it_cannot_grade():
    cycle = rows(word(1, "a", 1))
    text = written("conllu", *(assessed(graded(parse)) for parse in (cycle, DOG, "(S\n(", SHE)))
    blocks = text.split("\n\n")[:-1]
    assert len(blocks) == 4
    assert "# parsegrade_error = line 1: word 1" in blocks[0]
    assert blocks[0].endswith(cycle.rstrip())
    assert f"# parsegrade_parse = {DOG}\n1\tThe\t_\t_\tDT\t_\t_\t_\t_\t_" in blocks[1]
    assert blocks[2].endswith("# parsegrade_parse = (S (")


def test_each_format_takes_the_best_candidate_of_its_kind():
    mixed = assessed(graded(DOG, 60), graded(SHE, 99), graded(CAT.replace(" (", "\n  ("), 70))
    assert written("brackets", mixed, assessed(graded(SHE)), assessed(graded("(S"))) == (
        f"{CAT}\n(())\n(())\n"
    )
    assert outcomes(written("conllu", assessed(graded(DOG, 99), graded(SHE, 60)))) == ["She runs"]
