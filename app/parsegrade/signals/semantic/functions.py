"""Grammatical functions: the one form that both kinds of tree take on the way to an RC."""

from typing import Literal, NamedTuple, TypeAlias

Category: TypeAlias = Literal["noun", "pronoun", "name", "number", "verb", "adjective", "other"]

Role: TypeAlias = Literal[
    "top",  # Stands alone.
    "subject",
    "object",
    "predicate",  # An adjective: "is happy", "made him happy".
    "clause",  # A complement with a subject of its own.
    "open",  # A complement that borrows its subject.
    "adverbial",  # Any other clause under a verb.
    "relative",  # Any clause or participle under a noun.
    "oblique",  # A prepositional phrase, or a noun phrase that is no argument.
    "coordinate",
    "filler",  # A fronted wh-phrase whose gap has yet to be found.
    "expletive",
    "auxiliary",
    "case",  # A preposition.
    "marker",  # A complementiser, a wh-adverb, or the "to" of an infinitive.
    "particle",
    "quantity",
    "compound",
    "",  # Of no interest to the interpreter.
]


class Functions(NamedTuple):
    """A dependency analysis, one entry a word. Content words are heads, and so is the copula."""

    categories: list[Category]
    heads: list[int]
    roles: list[Role]
    anchors: list[int]
    """The word that has this word's attachment in `Arcs`: in a phrase, the one that heads it."""
