"""The paper's formulas, on corpora small enough to count by eye."""

from dataclasses import replace

import numpy as np
import pytest

from parsegrade.formats.brackets import read_tree
from parsegrade.signals.protocol import TreeBatch
from parsegrade.signals.semantic.answering import count_answers
from parsegrade.signals.semantic.interpreter import interpret
from parsegrade.signals.semantic.pmi import pmi
from parsegrade.syntax.arcs import Arcs
from tests.signals.semantic.world import clause, noun, on_noun
from tests.trees import dependency


@pytest.fixture
def judge(semantic, counts, extract):
    """The verb of a tree, as judged from a corpus with every threshold at a half."""
    filters = semantic.model.filters
    names = ["verb", "but it|they {}", "{}", "which it|they {}", "{} ARG"]
    model = replace(semantic.model, filters=replace(filters, thresholds=dict.fromkeys(names, 0.5)))

    def verb(tree, corpus):
        scores = replace(semantic, model=model, extractions=extract(corpus)).score(
            TreeBatch(Arcs.of([tree]), counts)
        )
        return next(conjunct for conjunct in scores.conjuncts(0) if conjunct.type == "verb")

    return verb


def which_it_sends(*rest, preposition=""):
    wh = f"(WHPP (IN {preposition}) (WHNP (WDT which)))" if preposition else "(WHNP (WDT which))"
    body = f"(S (NP (PRP it)) (VP (VBZ is) (VP (VBG sending) {' '.join(rest)})))"
    return read_tree(f"(NP {noun('mail')} (SBAR {wh} {body}))")


def but_they_ran(*rest):
    return read_tree(f"(S (CC But) (NP (PRP they)) (VP (VBD ran) {' '.join(rest)}))")


def test_pmi_is_equation_1():
    assert pmi(np.float32(0.01), np.float32(0.1 * 0.02)) == pytest.approx(np.log(5), abs=1e-4)


def test_pmi_counts_the_papers_phrases(semantic, counts):
    scores = semantic.score(TreeBatch(Arcs.of([on_noun("cooks", "made", "rice", "beans")]), counts))
    found = next(c for c in scores.conjuncts(0) if c.type == "preposition")
    assert found.counts == {
        "rice with": 20,
        "rice with * beans": 10,
        "rice with the beans": 10,
        "rice * beans": 0,
    }


def test_ditransitive_score_is_equation_2_without_which_after_a_preposition(judge):
    corpus = [which_it_sends(noun("staff"))] * 9 + [which_it_sends()] * 3
    corpus += [which_it_sends(noun("staff"), preposition="with")] * 5
    verb = judge(clause("we", "sent", noun("them"), noun("maps")), corpus)
    assert (verb.filter, verb.score, verb.plausible) == ("vast", 0.75, True)
    assert verb.counts == {"which it|they sent": 12, "which it|they sent ARG": 9}


def test_intransitive_score_is_equation_3(judge):
    verb = judge(clause("we", "run"), [but_they_ran(noun("shops"))] * 12 + [but_they_ran()] * 4)
    assert (verb.filter, verb.score, verb.plausible) == ("vast", 0.25, False)


def test_ten_sentences_are_too_few(judge):
    ten = [but_they_ran(noun("shops"))] * 10
    abstaining = judge(clause("we", "run"), ten)
    assert (abstaining.filter, abstaining.score, abstaining.plausible) == ("vast", None, None)
    backed_off = judge(clause("we", "run"), ten + [clause("dogs", "run")] * 30)
    assert (backed_off.score, backed_off.counts) == (0.75, {"run": 40, "run ARG": 10})


def test_textrunner_averages_triples_and_pairs(judge):
    corpus = [clause("cat", "chases", noun("rats"))] * 2 + [clause("cats", "chased", noun("flies"))]
    corpus += [clause("dogs", "chased", noun("rats"))] * 4
    verb = judge(clause("cats", "chase", noun("rats")), corpus)
    assert verb.counts == {"(cats, chase, rats)": 2, "(cats, chase, *)": 3, "(*, chase, rats)": 6}
    assert (verb.filter, verb.score) == ("textrunner", 2 / 1 + (3 + 6) / 2)


def test_textrunner_rejects_only_what_it_had_the_chance_to_see(judge):
    corpus = [clause("cats", "chase", noun("rats")), clause("men", "read", noun("maps"))] * 20
    assert judge(clause("men", "chase", noun("maps")), corpus).plausible is False
    assert judge(clause("elks", "chase", noun("yaks")), corpus).plausible is None


@pytest.fixture(scope="module")
def facts():
    def such_as(kind, name):
        return read_tree(f"(NP (NP (NNS {kind})) (PP (JJ such) (IN as) (NP (NNP {name}))))")

    def produces(name, what):
        return read_tree(f"(S (NP (NNP {name})) (VP (VBZ produces) {noun(what)}))")

    return [
        *(such_as("states", name) for name in ("Texas", "Alaska", "Iowa")),
        such_as("firms", "Acme"),
        *(produces(name, "oil") for name in ("Texas", "Alaska", "Acme")),
        produces("Iowa", "corn"),
    ]


WHAT_ARE = "What/PRON/0/root are/AUX/1/cop oil/NOUN/4/compound producing/VERB/5/amod "
MISREAD = "What/PRON/4/obj are/AUX/4/aux oil/NOUN/4/nsubj producing/VERB/0/root "
WHICH = "Which/DET/2/det {}/NOUN/3/nsubj produce/VERB/0/root {}/NOUN/3/obj ?/PUNCT/3/punct"


@pytest.mark.parametrize(
    ("question", "answers"),
    [
        (WHAT_ARE + "states/NOUN/1/nsubj", 2),
        (
            MISREAD + "states/NOUN/4/obj",
            0,
        ),
        (WHICH.format("states", "corn"), 1),
        (WHICH.format("firms", "corn"), 0),
        (WHICH.format("elves", "oil"), 0),
        ("Who/PRON/2/nsubj produces/VERB/0/root oil/NOUN/2/obj", 1),
        ("Who/PRON/2/nsubj produces/VERB/0/root gold/NOUN/2/obj", 0),
        ("Who/PRON/2/nsubj zorps/VERB/0/root it/PRON/2/obj", 0),
    ],
)
def test_answers_satisfy_every_conjunct(facts, extract, question, answers):
    assert count_answers(interpret(dependency(question)), extract(facts)) == answers


def test_only_a_question_with_no_preposition_goes_to_the_qa_filter(judge, facts):
    question = WHICH.format("states", "oil")
    verb = judge(dependency(question), facts)
    assert (verb.filter, verb.plausible, verb.counts) == ("qa", True, {"answers": 2})
    statement = "Iowa/PROPN/2/nsubj produces/VERB/0/root corn/NOUN/2/obj"
    with_preposition = question.replace("?", "at/ADP/6/case sea/NOUN/3/obl ?")
    for other in statement, with_preposition, WHICH.format("firms", "corn"):
        assert judge(dependency(other), facts).filter == "textrunner"
