"""Grammars in NLTK's notation, and NLTK's grammar objects."""

from collections.abc import Iterator
from typing import Any

from nltk import grammar as nltk_grammar

from parsegrade.chart.grammar import Rule, Terminal, WeightedGrammar
from parsegrade.errors import ParsegradeError


def grammar_from_nltk(grammar: nltk_grammar.CFG) -> WeightedGrammar:
    """From a `PCFG`, or a `CFG`, whose rules then all weigh 1."""
    rules = [_checked(_rule(rule), f"rule {rule}") for rule in grammar.productions()]
    return WeightedGrammar(str(grammar.start()), rules)


def read_grammar(text: str, name: str = "grammar") -> WeightedGrammar:
    """From lines such as `NP -> Det N [0.6] | 'John' [0.4]`. Errors begin with `name`.

    Weights need not sum to 1. If no rule has a weight, they all weigh 1.
    """
    placed: list[tuple[Rule, str]] = []
    start: tuple[str, str] | None = None
    for number, line in _statements(text):
        place, is_directive = f"{name}, line {number}", line.startswith("%")
        try:
            # NLTK refuses a text with no rule, so a directive is read along with one.
            symbol, productions = nltk_grammar.read_grammar(
                [line, "S -> S"] if is_directive else [line],
                nltk_grammar.standard_nonterm_parser,
                probabilistic=True,
            )
        except ValueError as error:
            raise _bad(place, f"cannot read {line[:80]!r}: {error.__cause__!s:.120}") from None
        if is_directive or start is None:
            start = str(symbol), place
        if not is_directive:
            placed += [(_rule(production), place) for production in productions]
    if start is None:
        raise _bad(name, "it has no rule; write lines such as S -> NP VP [1.0]")
    if all(rule.label != start[0] for rule, _ in placed):
        raise _bad(start[1], f"no rule rewrites the start symbol {start[0]}")
    if not any(rule.weight for rule, _ in placed):
        placed = [(rule._replace(weight=1.0), place) for rule, place in placed]
    return WeightedGrammar(start[0], [_checked(rule, place) for rule, place in placed])


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each rule or directive with the line that it begins on. A final backslash joins lines."""
    first, statement = 0, ""
    for number, line in enumerate([*text.split("\n"), ""], 1):
        first, statement = first if statement else number, statement + line.strip()
        if statement.startswith("#"):
            statement = ""
        elif statement.endswith("\\"):
            statement = statement[:-1] + " "
        else:
            if statement.strip():
                yield first, statement.strip()
            statement = ""


def _rule(production: Any) -> Rule:
    daughters = (Terminal(d) if isinstance(d, str) else str(d) for d in production.rhs())
    weight = production.prob() if hasattr(production, "prob") else 1.0
    return Rule(str(production.lhs()), tuple(daughters), weight)


def _checked(rule: Rule, place: str) -> Rule:
    if not rule.daughters:
        raise _bad(place, f"a rule for {rule.label} is empty; every phrase must hold a word")
    if not 0 < rule.weight <= 1:
        raise _bad(place, f"each rule for {rule.label} needs a weight above 0 and at most 1")
    return rule


def _bad(place: str, fault: str) -> ParsegradeError:
    return ParsegradeError("bad-grammar", f"{place}: {fault}")
