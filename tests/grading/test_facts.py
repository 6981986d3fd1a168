"""Queries, conjuncts, precisions and the consensus."""

import numpy as np
import pytest

from parsegrade import Options
from parsegrade.formats.reading import read_candidate
from parsegrade.training.thresholds import assured_precisions
from tests.grading.samples import PAIRS, conllu, grade

TEXT = "She read the end of the book."


def answers(assessor, parse, *queries):
    [result] = assessor.assess({"text": TEXT, "candidates": [parse], "queries": list(queries)})
    return result.candidates[0].queries


@pytest.mark.parametrize(("right", "wrong"), PAIRS)
def test_a_mistake_costs_only_the_queries_that_pass_through_it(assessor, right, wrong):
    queries = {"id": "svo", "words": [1, 2, 4]}, {"id": "of", "words": [4, 7]}
    (svo, of), (svo_beside, of_wrong) = (answers(assessor, p, *queries) for p in (right, wrong))
    assert (svo.id, of.id) == ("svo", "of")
    assert min(svo.p_correct, of.p_correct, svo_beside.p_correct) > 0.5 > of_wrong.p_correct


def test_characters_name_the_same_words_and_a_bad_query_fails_alone(assessor):
    queries = {"words": [1, 4]}, {"chars": [[0, 3], [13, 15]]}, {"words": [99]}, {"chars": [[3, 4]]}
    by_id, by_characters, *bad = answers(assessor, PAIRS[0][0], *queries, {"words": "a"})
    assert by_id.p_correct == by_characters.p_correct is not None
    assert [each.error.code for each in bad] == ["no-such-word", "no-such-word", "bad-query"]


@pytest.mark.parametrize(("right", "wrong"), PAIRS)
def test_each_conjunct_has_its_words_and_its_chance(assessor, right, wrong):
    right, wrong = grade(assessor, right), grade(assessor, wrong)
    of, misplaced = (next(c for c in each.rc if c.name == "of") for each in (right, wrong))
    assert (of.word, of.arg_words, misplaced.arg_words) == (5, [4, 7], [2, 7])
    assert of.p_correct >= right.p_rc_correct > 0.5 > misplaced.p_correct >= wrong.p_rc_correct


def test_acceptance_on_conjuncts_forgives_what_changes_none(assessor):
    parse = conllu("She/PRON/2/nsubj likes/VERB/0/root tea/NOUN/2/obj ./PUNCT/1/punct")
    verdicts = [grade(assessor, parse, Options(accept_on=on)).verdict for on in ("parse", "rc")]
    assert [verdict == "accept" for verdict in verdicts] == [False, True]


def test_a_precision_that_cannot_be_assured_accepts_nothing_and_says_so(assessor):
    modest, certain = (grade(assessor, PAIRS[0][0], Options(precision=p)) for p in (0.6, 1))
    assert (modest.verdict, modest.warnings) == ("accept", [])
    assert (certain.verdict, certain.warnings[0].code) == ("review", "precision-unreachable")


def test_an_assured_precision_holds_on_new_parses():
    random, held = np.random.default_rng(0), []
    for _ in range(40):
        chances = random.random(600).astype(np.float32)
        is_right, runs = random.random(600) < chances, np.zeros(600, int)
        thresholds, assured = assured_precisions(chances, is_right, runs, np.arange(600))
        # Of uniform, calibrated chances above t, (1 + t) / 2 are right.
        held.append((1 + thresholds[np.searchsorted(assured, 0.8)]) / 2 >= 0.8)
    assert np.mean(held) >= 0.85


def test_the_consensus_takes_the_right_part_of_each_candidate(assessor):
    arcs = (
        "The/DET/{}/det old/ADJ/3/amod cook/NOUN/4/nsubj read/VERB/0/root the/DET/6/det "
        "end/NOUN/4/obj of/ADP/8/case it/PRON/{} ./PUNCT/4/punct"
    )
    right, *wrong = (conllu(arcs.format(*p)) for p in ((3, "6/nmod"), (2, "6/nmod"), (3, "4/obl")))
    [result] = assessor.assess({"candidates": wrong}, Options(consensus=True))
    assert read_candidate(result.consensus.parse).tree == read_candidate(right).tree
    assert result.consensus.grade > result.best_candidate.grade
    assert assessor.assess({"candidates": wrong})[0].consensus is None
