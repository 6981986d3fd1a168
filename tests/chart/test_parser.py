import random
from math import prod
from pathlib import Path

import nltk
import pytest

from parsegrade.chart.nltk_grammars import grammar_from_nltk, read_grammar
from parsegrade.chart.parser import ChartParser
from parsegrade.errors import ParsegradeError
from parsegrade.formats.brackets import write_tree

GRAMMAR = read_grammar((Path(__file__).parents[2] / "examples/grammar.pcfg").read_text())
SENTENCE = "she saw the boat with a sail"


def random_grammar(draw):
    rules = []
    for label in "SAB":
        sides = {tuple(draw.choices("SAB", k=draw.randint(1, 3))) for _ in range(4)}
        sides.add(("A", "B"))
        sides = [*(nltk.nonterminals(" ".join(side)) for side in sorted(sides)), ["x"], ["y"]]
        weights = [draw.random() + 0.01 for _ in sides]
        rules += [
            nltk.ProbabilisticProduction(nltk.Nonterminal(label), side, prob=weight / sum(weights))
            for side, weight in zip(sides, weights, strict=True)
        ]
    return nltk.PCFG(nltk.Nonterminal("S"), rules)


@pytest.mark.parametrize("seed", range(30))
def test_with_no_skeleton_the_tree_is_as_likely_as_nltks_viterbi_parse(seed):
    draw = random.Random(seed)
    grammar, words = random_grammar(draw), draw.choices("xy", k=draw.randint(1, 6))
    result = ChartParser(grammar_from_nltk(grammar)).parse(" ".join(words))
    (best,) = nltk.ViterbiParser(grammar).parse(words)
    weights = {(rule.lhs(), rule.rhs()): rule.prob() for rule in grammar.productions()}
    (tree,) = nltk.Tree.fromstring(write_tree(result.tree))
    found = prod(weights[rule.lhs(), rule.rhs()] for rule in tree.productions())
    assert (tree.label(), tree.leaves()) == ("S", words)
    assert found == pytest.approx(best.prob(), rel=1e-9, abs=0)


def test_a_skeleton_decides_an_ambiguity_and_shrinks_the_chart():
    guided = "she [VP saw [NP the boat with a sail]]"
    plain, boosted = (ChartParser(GRAMMAR).parse(text) for text in (SENTENCE, guided))
    assert ("VP", 1, 4) in plain.tree.constituents
    assert ("NP", 2, 7) in boosted.tree.constituents
    assert boosted.edges < plain.edges
    assert ChartParser(GRAMMAR, boost=1).parse(guided) == plain


def test_a_skeleton_that_the_grammar_cannot_follow_does_no_harm():
    parser = ChartParser(GRAMMAR)
    assert parser.parse("[NP she saw the] [ADJP boat] with a sail") == parser.parse(SENTENCE)


def test_a_boosted_cycle_ends():
    grammar = read_grammar("S -> A A\nA -> B | 'x'\nB -> A")
    assert ChartParser(grammar).parse("[A [B x]] x").tree.constituents == (("S", 0, 2),)


def test_words_may_stand_among_a_rules_categories():
    grammar = read_grammar("S -> 'if' S 'then' S [0.1] | 'rain' [0.2] | 'then' [0.2]")
    tree = ChartParser(grammar).parse("if rain then then").tree
    assert write_tree(tree) == "(ROOT (S (X if) (S rain) (X then) (S then)))"


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("she saw the whale", "uncovered-word", "word 4, 'whale'"),
        ("she saw the", "no-parse", "no S over these words"),
        ("she [VP saw", "invalid", "character 5"),
        (" ", "invalid", "no words"),
    ],
)
def test_a_sentence_with_no_tree_says_why(text, status, message):
    result = ChartParser(GRAMMAR).parse(text)
    assert (result.status, result.tree) == (status, None)
    assert message in result.message


def test_the_parser_stops_at_the_chart_limit():
    grammar = read_grammar("S -> S S [0.5] | 'x' [0.5]")
    result = ChartParser(grammar, limit=2000).parse("x " * 400)
    assert (result.status, result.edges, result.tree) == ("chart-full", 2000, None)


def test_a_very_deep_tree_needs_no_recursion():
    grammar = read_grammar("S -> 'x' S | 'y'")
    assert len(ChartParser(grammar).parse("x " * 2000 + "y").tree.constituents) == 2000


@pytest.mark.parametrize("setting", [{"boost": 0.5}, {"boost": float("nan")}, {"limit": 0}])
def test_bad_settings_are_refused(setting):
    with pytest.raises(ParsegradeError, match="must be"):
        ChartParser(GRAMMAR, **setting)
