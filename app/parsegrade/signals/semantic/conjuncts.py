"""Relational conjunctions (Yates et al. 2006, section 2.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from parsegrade.signals.semantic.functions import Functions

ConjunctType: TypeAlias = Literal["type", "verb", "preposition"]

UNSTATED = -1
"""The argument that an imperative or a passive leaves out. It is written `_`."""


class Conjunct(NamedTuple):
    """A relation. An argument is the position of its head word, so equal ones are shared."""

    type: ConjunctType
    naming: tuple[int, ...]
    """The words that name it: "gave up" and "out of" have two."""
    args: tuple[int, ...]
    """A verb's start with its logical subject; a preposition's with what it is attached to."""
    passive: bool = False


@dataclass(frozen=True)
class RelationalConjunction:
    """What a tree says, as conjuncts in the order of their words."""

    forms: Sequence[str]
    words: Sequence[str]
    """Folded."""
    functions: Functions
    conjuncts: list[Conjunct]
    amounts: frozenset[int]
    """The nouns that have a number."""

    def __str__(self) -> str:
        """In the notation of the paper's Figure 2."""
        spelled = zip(self.conjuncts, self.variables, strict=True)
        return " ∧ ".join(f"{self.name(c)}({', '.join(terms)})" for c, terms in spelled)

    def name(self, conjunct: Conjunct) -> str:
        return " ".join([self.forms[word] for word in conjunct.naming])

    def arguments(self, conjunct: Conjunct) -> list[str]:
        return ["_" if word == UNSTATED else self.forms[word] for word in conjunct.args]

    @cached_property
    def said(self) -> set[tuple[object, ...]]:
        """What two trees must share to mean the same."""
        return {each[:3] for each in self.conjuncts}

    @cached_property
    def variables(self) -> list[list[str]]:
        """For each conjunct, its own variable and then its arguments'.

        Names, numbers and adjectives are constants, and stand for themselves.
        """
        terms = [*self.forms, "_"]
        for kind, prefix in ("type", "NP"), ("preposition", "PP"), ("verb", "VP"):
            named = dict.fromkeys([c.naming[0] for c in self.conjuncts if c.type == kind])
            for number, word in enumerate(named, 1):
                terms[word] = f"{prefix}{number}"
        return [
            [terms[word] for word in (args if kind == "type" else (naming[0], *args))]
            for kind, naming, args, _ in self.conjuncts
        ]
