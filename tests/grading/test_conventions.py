"""Analyses that differ between releases of UD."""

from tests.grading.samples import conllu, grade

_SAID = "said/VERB/0/root nothing/PRON/3/obj ./PUNCT/3/punct"
TODAY = conllu(f"Mr/PROPN/2/nmod:desc Smith/PROPN/3/nsubj {_SAID}")
OLDER = conllu(f"Mr/PROPN/3/nsubj Smith/PROPN/1/flat {_SAID}")


def test_both_analyses_pass_but_the_networks_own_is_doubted_less(assessor):
    today, older = graded = grade(assessor, TODAY), grade(assessor, OLDER)
    assert [(each.verdict, each.findings) for each in graded] == [("accept", [])] * 2
    assert today.grade == older.grade
    own, other = sorted([word.p_error for word in each.words] for each in graded)
    assert max(own) < max(other) < 0.5
    assert own[2:] == other[2:]
