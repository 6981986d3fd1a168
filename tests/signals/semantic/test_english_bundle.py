"""The paper's examples, judged by the shipped model."""

import pytest

EARNINGS = "(NP (JJ per-share) (NNS earnings))"
OPERATIONS = "(NP (VBG continuing) (NNS operations))"
CENTS = "(PP (IN of) (NP (CD 69) (NNS cents)))"
ON_EARNINGS = f"(NP {EARNINGS} (PP (IN from) {OPERATIONS}) {CENTS})"
ON_OPERATIONS = f"(NP {EARNINGS} (PP (IN from) (NP {OPERATIONS} {CENTS})))"


def graded(assessor, parse):
    return assessor.assess(parse)[0].candidates[0]


def compared(assessor, phrase):
    return graded(assessor, f"(S (NP (DT That)) (VP (VBZ compares) (PP (IN with) {phrase})) (. .))")


def test_the_two_readings_of_69_cents_have_their_own_conjuncts(assessor):
    for phrase, head in ((ON_EARNINGS, "earnings"), (ON_OPERATIONS, "operations")):
        [of] = (conjunct for conjunct in compared(assessor, phrase).rc if conjunct.name == "of")
        assert (of.args, of.filter) == ([head, "cents"], "pmi")
        assert of.counts[f"{head} of"] > 0


@pytest.mark.xfail(strict=True, reason="the corpus has too little to outweigh the nearer noun")
def test_69_cents_are_earnings_rather_than_operations(assessor):
    assert compared(assessor, ON_OPERATIONS).grade < compared(assessor, ON_EARNINGS).grade


def test_producing_does_not_take_three_arguments(assessor):
    states = "(NP (NP (NNS states)) (PP (IN in) (NP (DT the) (NNP U.S.))))"
    body = f"(SQ (VBP are) (NP (NN oil)) (VP (VBG producing) {states}))"
    candidate = graded(assessor, f"(SBARQ (WHNP (WP What)) {body} (. ?))")
    [verb] = (conjunct for conjunct in candidate.rc if conjunct.type == "verb")
    assert (verb.filter, verb.plausible, candidate.woodward) == ("vast", False, "reject")
