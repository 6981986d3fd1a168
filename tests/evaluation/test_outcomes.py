from dataclasses import replace

from parsegrade.evaluation.gold import Judged
from parsegrade.evaluation.outcomes import judge
from parsegrade.formats.objects import as_sentences
from parsegrade.formats.reading import read_candidate
from parsegrade.syntax.sentences import Sentence
from tests.trees import dependency

GOLD = dependency("Eat/VERB/0/root pie/NOUN/1/obj with/ADP/4/case forks/NOUN/1/obl")
SPACY = "Eat/VERB/0/ROOT pie/NOUN/1/dobj with/ADP/{}/prep forks/NOUN/3/pobj"
RIGHT = "(S (NP (DT The) (NN dog)) (VP (VBD barked)) (. .))"
WRONG = "(S (NP (DT The)) (VP (NN dog) (VBD barked)) (. .))"


def judged(parse, gold=GOLD):
    return Judged(next(as_sentences(parse)), gold)


def test_another_scheme_is_converted_and_blame_falls_on_the_users_own_word(assessor):
    outcomes = judge(assessor, [judged(dependency(SPACY.format(head))) for head in (1, 2)])
    assert outcomes.f_score.tolist() == [100, 75]
    mistaken = outcomes.take([1])
    assert mistaken.wrong.tolist() == [False, False, True, False]
    assert mistaken.p_error.tolist() == [word.p_error for word in mistaken.parses[0].graded.words]


def test_gold_in_the_parses_own_scheme_is_compared_as_it_is(assessor):
    gold = dependency(SPACY.format(1))
    mislabelled = replace(gold, deprels=("ROOT", "dobj", "agent", "pobj"))
    assert judge(assessor, [judged(mislabelled, gold)]).accuracy == 75


def test_the_first_candidate_is_graded_alone_and_without_its_score(assessor):
    candidates = read_candidate(WRONG, score=-1.0), read_candidate(RIGHT, score=-9.0)
    pair = Judged(Sentence(candidates), candidates[1].tree)
    [first] = judge(assessor, [pair]).parses
    assert first.graded == assessor.assess([Sentence((read_candidate(WRONG),))])[0].candidates[0]
    assert (first.wrong.tolist(), first.confidence) == ([False, True, True], -1)

    [chosen] = judge(assessor, [pair], best=True).parses
    assert chosen.tree == candidates[assessor.assess([pair.sentence])[0].best].tree


def test_what_cannot_be_scored_is_named(assessor):
    pairs = [
        Judged(Sentence((read_candidate("(S (NP"),), id="broken"), GOLD),
        Judged(Sentence(text="Eat pie with forks"), GOLD),
        judged(GOLD),
        judged(RIGHT),
        judged(dependency("Eat/VERB/0/root")),
        judged(replace(GOLD, forms=("Cut", "logs", "with", "saws"))),
    ]
    outcomes = judge(assessor, pairs)
    assert outcomes.correct.tolist() == [True]
    assert [(each.number, each.code) for each in outcomes.unscored] == [
        (1, "invalid"),
        (2, "no-parse"),
        (4, "gold-mismatch"),
        (5, "gold-mismatch"),
        (6, "gold-mismatch"),
    ]
    assert outcomes.unscored[0].sentence_id == "broken"
