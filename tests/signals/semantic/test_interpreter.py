from dataclasses import replace

import pytest

from parsegrade.formats.brackets import read_tree
from parsegrade.signals.semantic.english import noun_stem, verb_stem
from parsegrade.signals.semantic.interpreter import interpret
from tests.trees import dependency

# Each reading as its relations, its Penn tree and its UD tree.
READINGS = {
    "double object": (
        "gave(She, dog, food)",
        "(S (NP (PRP She)) (VP (VBD gave) (NP (DT the) (NN dog)) (NP (NN food))))",
        "She/PRON/2/nsubj gave/VERB/0/root the/DET/4/det dog/NOUN/2/iobj food/NOUN/2/obj",
    ),
    "preposition on a verb": (
        "ate(We, rice) with(ate, forks)",
        "(S (NP (PRP We)) (VP (VBD ate) (NP (NN rice)) (PP (IN with) (NP (NNS forks)))))",
        "We/PRON/2/nsubj ate/VERB/0/root rice/NOUN/2/obj with/ADP/5/case forks/NOUN/2/obl",
    ),
    "preposition on a noun": (
        "ate(We, rice) with(rice, beans)",
        "(S (NP (PRP We)) (VP (VBD ate) (NP (NP (NN rice)) (PP (IN with) (NP (NNS beans))))))",
        "We/PRON/2/nsubj ate/VERB/0/root rice/NOUN/2/obj with/ADP/5/case beans/NOUN/3/nmod",
    ),
    "long preposition": (
        "left(We) because of(left, rain)",
        "(S (NP (PRP We)) (VP (VBD left) (PP (IN because) (IN of) (NP (NN rain)))))",
        "We/PRON/2/nsubj left/VERB/0/root because/ADP/5/case of/ADP/3/fixed rain/NOUN/2/obl",
    ),
    "particle, time and a long name": (
        "gave up(Lee)",
        "(S (NP (NNP Ann) (NNP Lee)) (VP (VBD gave) (PRT (RP up)) (NP (NNP Friday))))",
        "Ann/PROPN/3/nsubj Lee/PROPN/1/flat gave/VERB/0/root up/ADP/3/compound:prt "
        "Friday/PROPN/3/obl:unmarked",
    ),
    "passive": (
        "bitten(dogs, He) by(bitten, dogs)",
        "(S (NP (PRP He)) (VP (VBD was) (VP (VBN bitten) (PP (IN by) (NP (NNS dogs))))))",
        "He/PRON/3/nsubj:pass was/AUX/3/aux:pass bitten/VERB/0/root by/ADP/5/case "
        "dogs/NOUN/3/obl:agent",
    ),
    "passive with no agent": (
        "given(_, He, tea)",
        "(S (NP (PRP He)) (VP (VBZ has) (VP (VBN been) (VP (VBN given) (NP (NN tea))))))",
        "He/PRON/4/nsubj:pass has/AUX/4/aux been/AUX/4/aux:pass given/VERB/0/root tea/NOUN/4/obj",
    ),
    "copula and adjective": (
        "is(She, fond) of(fond, tea)",
        "(S (NP (PRP She)) (VP (VBZ is) (ADJP (JJ fond) (PP (IN of) (NP (NN tea))))))",
        "She/PRON/3/nsubj is/AUX/3/cop fond/ADJ/0/root of/ADP/5/case tea/NOUN/3/obl",
    ),
    "copula and preposition": (
        "is(She) in(is, Oslo)",
        "(S (NP (PRP She)) (VP (VBZ is) (PP (IN in) (NP (NNP Oslo)))))",
        "She/PRON/4/nsubj is/AUX/4/cop in/ADP/4/case Oslo/PROPN/0/root",
    ),
    "existential": (
        "are(cats)",
        "(S (NP (EX There)) (VP (VBP are) (NP (NNS cats))))",
        "There/PRON/2/expl are/VERB/0/root cats/NOUN/2/nsubj",
    ),
    "subject question": (
        "wrote(Who, it)",
        "(SBARQ (WHNP (WP Who)) (SQ (VP (VBD wrote) (NP (PRP it)))) (. ?))",
        "Who/PRON/2/nsubj wrote/VERB/0/root it/PRON/2/obj ?/PUNCT/2/punct",
    ),
    "subject question with no VP": (
        "has(Who, money)",
        "(SBARQ (WHNP (WP Who)) (SQ (VBZ has) (NP (NN money))) (. ?))",
        "Who/PRON/2/nsubj has/VERB/0/root money/NOUN/2/obj ?/PUNCT/2/punct",
    ),
    "distant gap": (
        "try(you, read) read(you, book)",
        "(SBARQ (WHNP (WDT Which) (NN book)) (SQ (VBD did) (NP (PRP you)) (VP (VB try) "
        "(S (VP (TO to) (VP (VB read)))))))",
        "Which/DET/2/det book/NOUN/7/obj did/AUX/5/aux you/PRON/5/nsubj try/VERB/0/root "
        "to/PART/7/mark read/VERB/5/xcomp",
    ),
    "gap below an adjective": (
        "are(you, able) do(you, What)",
        "(SBARQ (WHNP (WP What)) (SQ (VBP are) (NP (PRP you)) (ADJP (JJ able) "
        "(S (VP (TO to) (VP (VB do)))))))",
        "What/PRON/6/obj are/AUX/4/cop you/PRON/4/nsubj able/ADJ/0/root to/PART/6/mark "
        "do/VERB/4/xcomp",
    ),
    "stranded preposition": (
        "talk(you) about(talk, What)",
        "(SBARQ (WHNP (WP What)) (SQ (VBD did) (NP (PRP you)) (VP (VB talk) (PP (IN about)))))",
        "What/PRON/4/obl did/AUX/4/aux you/PRON/4/nsubj talk/VERB/0/root about/ADP/1/case",
    ),
    "subject relative": (
        "bark(dogs)",
        "(NP (NP (NNS dogs)) (SBAR (WHNP (WDT that)) (S (VP (VBP bark)))))",
        "dogs/NOUN/0/root that/PRON/3/nsubj bark/VERB/1/acl:relcl",
    ),
    "object relative": (
        "wrote(she, books)",
        "(NP (NP (NNS books)) (SBAR (WHNP (WDT which)) (S (NP (PRP she)) (VP (VBD wrote)))))",
        "books/NOUN/0/root which/PRON/4/obj she/PRON/4/nsubj wrote/VERB/1/acl:relcl",
    ),
    "relative with no pronoun": (
        "look(_) at(look, books) wrote(she, books)",
        "(VP (VB look) (PP (IN at) (NP (NP (NNS books)) "
        "(SBAR (S (NP (PRP she)) (VP (VBD wrote)))))))",
        "look/VERB/0/root at/ADP/3/case books/NOUN/1/obl she/PRON/5/nsubj wrote/VERB/3/acl:relcl",
    ),
    "relative after a preposition": (
        "in(live, towns) live(we)",
        "(NP (NP (NNS towns)) (SBAR (WHPP (IN in) (WHNP (WDT which))) "
        "(S (NP (PRP we)) (VP (VBP live)))))",
        "towns/NOUN/0/root in/ADP/3/case which/PRON/5/obl we/PRON/5/nsubj live/VERB/1/acl:relcl",
    ),
    "participles": (
        "selling(men, cars) made(_, cars) in(made, Korea)",
        "(NP (NP (NNS men)) (VP (VBG selling) (NP (NP (NNS cars)) "
        "(VP (VBN made) (PP (IN in) (NP (NNP Korea)))))))",
        "men/NOUN/0/root selling/VERB/1/acl cars/NOUN/2/obj made/VERB/3/acl in/ADP/6/case "
        "Korea/PROPN/4/obl",
    ),
    "hyphenated participle": (
        "owned(state, banks)",
        "(NP (ADJP (NN state) (HYPH -) (VBN owned)) (NNS banks))",
        "state/NOUN/3/compound -/PUNCT/3/punct owned/VERB/4/amod banks/NOUN/0/root",
    ),
    "object control": (
        "told(We, him, go) go(him)",
        "(S (NP (PRP We)) (VP (VBD told) (NP (PRP him)) (S (VP (TO to) (VP (VB go))))))",
        "We/PRON/2/nsubj told/VERB/0/root him/PRON/2/iobj to/PART/5/mark go/VERB/2/xcomp",
    ),
    "subject control past an object": (
        "promised(We, him, go) go(We)",
        "(S (NP (PRP We)) (VP (VBD promised) (NP (PRP him)) (S (VP (TO to) (VP (VB go))))))",
        "We/PRON/2/nsubj promised/VERB/0/root him/PRON/2/iobj to/PART/5/mark go/VERB/2/xcomp",
    ),
    "raising to object": (
        "want(We, him, go) go(him)",
        "(S (NP (PRP We)) (VP (VBP want) (S (NP (PRP him)) (VP (TO to) (VP (VB go))))))",
        "We/PRON/2/nsubj want/VERB/0/root him/PRON/2/obj to/PART/5/mark go/VERB/2/xcomp",
    ),
    "small clause": (
        "made(It, us, sad)",
        "(S (NP (PRP It)) (VP (VBD made) (S (NP (PRP us)) (ADJP (JJ sad)))))",
        "It/PRON/2/nsubj made/VERB/0/root us/PRON/2/obj sad/ADJ/2/xcomp",
    ),
    "gerund after a preposition": (
        "won(We) by(won, cheating) cheating(We)",
        "(S (NP (PRP We)) (VP (VBD won) (PP (IN by) (S (VP (VBG cheating))))))",
        "We/PRON/2/nsubj won/VERB/0/root by/SCONJ/4/mark cheating/VERB/2/advcl",
    ),
    "complement and adverbial clauses": (
        "said(He, left) left(she) rained(it)",
        "(S (NP (PRP He)) (VP (VBD said) (SBAR (S (NP (PRP she)) (VP (VBD left) "
        "(SBAR (IN because) (S (NP (PRP it)) (VP (VBD rained)))))))))",
        "He/PRON/2/nsubj said/VERB/0/root she/PRON/4/nsubj left/VERB/2/ccomp "
        "because/SCONJ/7/mark it/PRON/7/nsubj rained/VERB/4/advcl",
    ),
    "coordinated nouns": (
        "eat(Cats, fish) eat(dogs, fish)",
        "(S (NP (NNS Cats) (CC and) (NNS dogs)) (VP (VBP eat) (NP (NN fish))))",
        "Cats/NOUN/4/nsubj and/CCONJ/3/cc dogs/NOUN/1/conj eat/VERB/0/root fish/NOUN/4/obj",
    ),
    "coordinated verbs": (
        "buy(We, cars) sell(We, cars)",
        "(S (NP (PRP We)) (VP (VBP buy) (CC and) (VBP sell) (NP (NNS cars))))",
        "We/PRON/2/nsubj buy/VERB/0/root and/CCONJ/4/cc sell/VERB/2/conj cars/NOUN/2/obj",
    ),
    "coordinated prepositions": (
        "Work(_) in(Work, Oslo) at(Work, home)",
        "(VP (VB Work) (PP (PP (IN in) (NP (NNP Oslo))) (CC or) (PP (IN at) (NP (NN home)))))",
        "Work/VERB/0/root in/ADP/3/case Oslo/PROPN/1/obl or/CCONJ/6/cc at/ADP/6/case "
        "home/NOUN/3/conj",
    ),
}


def relations(tree):
    rc = interpret(tree)
    found = (c for c in rc.conjuncts if c.type != "type")
    return " ".join(f"{rc.name(c)}({', '.join(rc.arguments(c))})" for c in found)


@pytest.mark.parametrize("reading", READINGS)
def test_both_kinds_of_tree_give_the_reading_the_same_rc(reading):
    expected, brackets, arcs = READINGS[reading]
    penn, ud = read_tree(brackets), dependency(arcs)
    bare = replace(ud, deprels=tuple(label.split(":")[0] for label in ud.deprels))
    assert relations(penn) == expected
    assert interpret(ud).conjuncts == interpret(bare).conjuncts == interpret(penn).conjuncts


IN_THE_US = "(PP (IN in) (NP (DT the) (NNP U.S.)))"
IN_THE_US_UD = "in/ADP/8/case the/DET/8/det U.S./PROPN/5/nmod"


@pytest.mark.parametrize(
    "tree",
    [
        *(
            read_tree(f"(SBARQ (WHNP (WP What)) (SQ (VBP are) (NP {states} {IN_THE_US})))")
            for states in (
                "(NP (NN oil) (VBG producing) (NNS states))",
                "(NP (ADJP (NN oil) (VBG producing)) (NNS states))",
                "(NP (NML (NN oil) (VBG producing)) (NNS states))",
            )
        ),
        dependency(
            "What/PRON/0/root are/AUX/1/cop oil/NOUN/4/compound producing/VERB/5/amod "
            f"states/NOUN/1/nsubj {IN_THE_US_UD}"
        ),
    ],
)
def test_the_right_rc_of_figure_2(tree):
    assert set(str(interpret(tree)).split(" ∧ ")) == {
        "What(NP1)",
        "are(VP1, NP1, NP3)",
        "states(NP3)",
        "producing(VP2, NP3, NP2)",
        "oil(NP2)",
        "in(PP1, NP3, U.S.)",
    }


@pytest.mark.parametrize(
    "tree",
    [
        read_tree(
            "(SBARQ (WHNP (WP What)) (SQ (VBP are) (NP (NN oil)) "
            f"(VP (VBG producing) (NP (NP (NNS states)) {IN_THE_US}))))"
        ),
        dependency(
            "What/PRON/4/obj are/AUX/4/aux oil/NOUN/4/nsubj producing/VERB/0/root "
            f"states/NOUN/4/iobj {IN_THE_US_UD}"
        ),
    ],
)
def test_the_wrong_rc_of_figure_2(tree):
    assert str(interpret(tree)) == (
        "What(NP1) ∧ oil(NP2) ∧ producing(VP1, NP2, NP3, NP1) ∧ states(NP3) ∧ in(PP1, NP3, U.S.)"
    )


@pytest.mark.parametrize(
    "forms",
    [
        "produce produces produced producing",
        "stop stops stopped stopping",
        "carry carries carried carrying",
        "pass passes passed passing",
        "agree agrees agreed agreeing",
        "need needs needed needing",
        "bring brings brought bringing",
        "give gives gave given giving",
    ],
)
def test_a_verbs_forms_share_a_stem(forms):
    assert len({verb_stem(form) for form in forms.split()}) == 1


def test_nouns_lose_only_a_plural():
    nouns = ["cities", "boxes", "cats", "men", "class", "analysis", "bus"]
    assert " ".join(map(noun_stem, nouns)) == "city box cat man class analysis bus"
