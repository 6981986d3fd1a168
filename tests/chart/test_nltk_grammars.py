import nltk
import pytest

from parsegrade.chart.nltk_grammars import grammar_from_nltk, read_grammar
from parsegrade.chart.parser import ChartParser
from parsegrade.errors import ParsegradeError


def test_comments_continuations_and_a_start_directive_are_read():
    text = "# weights\nA -> 'x' [0.2] | \\\n  'y' [0.1]\n\n%start S\nS -> A A [0.3]"
    assert ChartParser(read_grammar(text)).parse("x y").tree.constituents == (("S", 0, 2),)


def test_an_unweighted_grammar_object_is_taken():
    grammar = grammar_from_nltk(nltk.CFG.fromstring("S -> A A\nA -> 'x'"))
    assert ChartParser(grammar).parse("x x").tree.tags == ("A", "A")


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("A 'x' [1.0]", "Expected an arrow"),
        ("A -> 'x [1.0]", "Unterminated string"),
        ("A -> 'x' [1.5]", "greater than 1"),
        ("A -> 'x' [0.1.2]", "0.1.2"),
        ("A -> 'x' [0.5] | \\\n'y'", "needs a weight"),
        ("A -> [0.5]", "is empty"),
        ("%start B", "no rule rewrites the start symbol B"),
        ("%begin S", "Bad directive"),
    ],
)
def test_an_error_names_its_line(line, fault):
    with pytest.raises(ParsegradeError, match=f"^my.pcfg, line 4: .*{fault}"):
        read_grammar(f"# mine\nS -> A \\\n A [1.0]\n{line}\nA -> 'z' [0.5]", "my.pcfg")


def test_a_text_with_no_rule_is_refused():
    with pytest.raises(ParsegradeError, match="no rule"):
        read_grammar("# nothing yet\n")
