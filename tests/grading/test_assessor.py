import subprocess
import sys
from dataclasses import replace

import pytest

from parsegrade import Assessor, Options
from tests.grading import samples
from tests.grading.samples import PAIRS, conllu, grade


@pytest.mark.parametrize(("right", "wrong"), PAIRS)
def test_the_right_parse_wins_in_either_order(assessor, right, wrong):
    first, second = assessor.assess(
        [{"candidates": [right, wrong]}, {"candidates": [wrong, right]}]
    )
    assert (first.best, second.best) == (0, 1)
    good, bad = first.candidates
    assert good.verdict == "accept"
    assert bad.verdict != "accept"
    assert good.grade > bad.grade
    assert good.scores.ensemble > bad.scores.ensemble
    assert all(0 <= score <= 100 for score in good.scores.model_dump().values())


def test_only_a_threshold_that_was_asked_for_overrules_a_finding():
    lenient, wrong = Assessor(), PAIRS[1][1]
    key = "constituency", "parser"
    lenient.bundle.combiners[key] = replace(lenient.bundle.combiners[key], accept=0.001)
    by_default, asked = (
        lenient.assess(wrong, Options(accept=accept))[0].best_candidate for accept in (None, 0.001)
    )
    assert not by_default.findings[0].minor
    assert (by_default.verdict, asked.verdict) == ("review", "accept")


def test_a_grade_does_not_depend_on_its_company(assessor):
    parses = [parse for pair in PAIRS for parse in pair]
    alone = [grade(assessor, parse).grade for parse in parses]
    in_a_batch = assessor.assess([{"candidates": [parse]} for parse in parses])
    (as_rivals,) = assessor.assess([{"candidates": parses[::-1]}])
    assert [each.candidates[0].grade for each in in_a_batch] == pytest.approx(alone, abs=0.11)
    assert [each.grade for each in as_rivals.candidates[::-1]] == pytest.approx(alone, abs=0.11)


def test_a_parsers_score_counts_towards_best_but_not_grade(assessor):
    lower = samples.RIGHT_PHRASES.replace("(NN end)", "(NNS end)")
    for scores, best in (((-10, -60), 0), ((-60, -10), 1)):
        candidates = [
            {"parse": parse, "score": score}
            for parse, score in zip((samples.RIGHT_PHRASES, lower), scores, strict=True)
        ]
        (assessment,) = assessor.assess([{"candidates": candidates}])
        assert assessment.best == best
        assert assessment.candidates[1].grade == pytest.approx(
            grade(assessor, lower).grade, abs=0.11
        )


def test_thresholds_decide_the_verdict(assessor):
    verdicts = [
        grade(assessor, samples.WRONG_ARCS, Options(accept=accept, reject=reject)).verdict
        for accept, reject in ((0, 100), (1, 0), (1, 100))
    ]
    assert verdicts == ["accept", "review", "reject"]


def test_an_invalid_candidate_keeps_its_place(assessor):
    mixed, hopeless = assessor.assess(
        [{"candidates": ["(S (NP", samples.RIGHT_PHRASES]}, {"candidates": ["(())"]}]
    )
    assert [each.verdict for each in mixed.candidates] == ["invalid", "accept"]
    assert (mixed.best, hopeless.best) == (1, None)


@pytest.mark.parametrize("kind", ["dependency", "constituency"])
def test_text_alone_is_parsed_and_graded(assessor, kind):
    (assessment,) = assessor.assess([{"text": "The dog didn't bark."}], Options(kind=kind))
    (own,) = assessment.candidates
    assert (own.kind, own.source, own.verdict) == (kind, "parsegrade", "accept")
    assert [word.form for word in own.words] == ["The", "dog", "did", "n't", "bark", "."]
    assert grade(assessor, own.parse).words[1].tag == own.words[1].tag


def test_text_that_is_too_long_is_invalid(assessor):
    (assessment,) = assessor.assess([{"text": "word " * 401}])
    assert assessment.candidates[0].error.code == "too-many-words"


def test_missing_tags_change_little(assessor):
    untagged = samples.RIGHT_ARCS
    for tag in ("PRON", "VERB", "DET", "NOUN", "ADP", "PUNCT"):
        untagged = untagged.replace(tag, "_")
    graded = grade(assessor, untagged)
    assert graded.words[0].tag == "_"
    assert graded.grade == pytest.approx(grade(assessor, samples.RIGHT_ARCS).grade, abs=1)


@pytest.mark.parametrize(
    ("code", "text"),
    [
        (
            "other-language",
            "Hunden/NOUN/2/nsubj jagade/VERB/0/root katten/NOUN/2/obj genom/ADP/6/case "
            "hela/ADJ/6/amod trädgården/NOUN/2/obl",
        ),
        ("unknown-scheme", "The/DET/2/NMOD dog/NOUN/3/SBJ barked/VERB/0/ROOT ./PUNCT/3/P"),
    ],
)
def test_what_the_model_cannot_judge_is_said_plainly(assessor, code, text):
    graded = grade(assessor, conllu(text), Options(accept=0, repair=True))
    assert [warning.code for warning in graded.warnings] == [code]
    assert (graded.verdict, graded.findings, graded.repaired) == ("review", [], None)


def test_the_longest_and_deepest_trees_are_graded(assessor):
    chain = conllu(" ".join(f"dog/NOUN/{n}/{'nmod' if n else 'root'}" for n in range(400)))
    nested = "(NP (NN dog) " * 400 + ")" * 400
    for parse in (chain, nested):
        graded = grade(assessor, parse, Options(repair=True))
        assert (len(graded.words), graded.verdict) == (400, "reject")


def test_grading_imports_nothing_heavy():
    script = (
        "import sys; from parsegrade import Assessor; Assessor().assess('(NP (NN tea))');"
        "print(sorted({'torch', 'sklearn', 'scipy', 'nltk', 'sqlalchemy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
