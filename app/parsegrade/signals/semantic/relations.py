"""The verb and preposition conjuncts of many RCs, as flat arrays for the filters.

Words are numbered through the batch, like the rows of `Arcs`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.keys import word_keys
from parsegrade.signals.semantic import english
from parsegrade.signals.semantic.conjuncts import UNSTATED, Conjunct, RelationalConjunction
from parsegrade.signals.semantic.terms import CLASS_KEYS, CLASSES, encode, term
from parsegrade.syntax.ragged import Indexes
from parsegrade.syntax.trees import ROOT

SUBJECT, OBJECT, RECIPIENT = range(3)
"""An argument's slot. A recipient is the first of two objects."""

_MOST_SITES = 5
_LONGEST_RECIPIENT = 4
_IN_NOUN_PHRASE = frozenset({"noun", "name", "number", "adjective", "pronoun"})
_COMPLEMENT_LETTERS = {"verb": "v", "adjective": "a"}


class Verbs(NamedTuple):
    tree: Indexes
    word: Indexes
    row: Indexes
    subject: Indexes
    """The logical one, or `UNSTATED`."""
    arity: Indexes
    """The number of essential arguments, as if the verb were active."""
    passive: Indexes
    two_phrases: Indexes
    """1 if the words alone show two noun phrases after it, and the tree gives it no clause."""


class Arguments(NamedTuple):
    """The verbs' stated arguments."""

    verb: Indexes
    word: Indexes
    row: Indexes
    slot: Indexes
    leads: Indexes
    """1 for the grammatical subject."""


class Prepositions(NamedTuple):
    tree: Indexes
    word: Indexes
    row: Indexes
    object: Indexes
    site: Indexes
    """The one among `PrepositionSites` that the tree chose."""
    set_off: Indexes
    """1 after punctuation."""


class PrepositionSites(NamedTuple):
    """The words that each preposition could be attached to without crossing another arc."""

    preposition: Indexes
    word: Indexes
    rank: Indexes
    """How many sites are nearer."""
    verbs_passed: Indexes


class Relations:
    def __init__(self, conjunctions: Sequence[RelationalConjunction]) -> None:
        self.conjunctions = conjunctions
        self.verb_conjuncts: list[Conjunct] = []
        self.preposition_conjuncts: list[Conjunct] = []
        self._verbs: list[int] = []
        self._arguments: list[int] = []
        self._prepositions: list[int] = []
        self._sites: list[int] = []
        self._frames: list[str] = []
        self._names: list[str] = []
        self._phrasal: dict[int, str] = {}
        codes: list[bytes] = []
        amounts = []
        for tree, rc in enumerate(conjunctions):
            start = len(codes)
            codes += map(encode, rc.words, rc.functions.categories)
            amounts += [start + word for word in rc.amounts]
            for conjunct in rc.conjuncts:
                if conjunct.type == "verb":
                    self._add_verb(rc, conjunct, tree, start)
                elif conjunct.type == "preposition":
                    self._add_preposition(rc, conjunct, tree, start)
        self.size = len(codes)
        codes.append(encode("_", "other"))  # What `UNSTATED` indexes.
        self.words, self.terms, classes = (
            np.frombuffer(b"".join(codes), np.uint64).reshape(-1, 3).T.copy()
        )
        self.terms[list(self._phrasal)] = word_keys(self._phrasal.values())
        self.classes = classes.astype(np.intp)
        counted = np.array(amounts, np.intp)
        self.classes[counted[self.is_a("noun", counted)]] = CLASSES.index("amount")
        self.class_keys = CLASS_KEYS[self.classes]
        self.verbs = Verbs(*_columns(self._verbs, len(Verbs._fields)))
        self.arguments = Arguments(*_columns(self._arguments, len(Arguments._fields)))
        self.prepositions = Prepositions(*_columns(self._prepositions, len(Prepositions._fields)))
        self.sites = PrepositionSites(*_columns(self._sites, len(PrepositionSites._fields)))
        self.frames = word_keys(self._frames)
        """For each verb, its voice and the kinds of its complements."""
        self.names = word_keys(self._names)
        """For each preposition, all of its words."""

    def is_a(self, name: str, words: Indexes) -> NDArray[np.bool_]:
        return np.equal(self.classes[words], CLASSES.index(name))

    def _add_verb(
        self, rc: RelationalConjunction, conjunct: Conjunct, tree: int, start: int
    ) -> None:
        categories, heads, roles, anchors = rc.functions
        _, naming, args, passive = conjunct
        verb, index, row = naming[0], len(self.verb_conjuncts), start + anchors[naming[0]]
        frame = "passive " if passive else "active "
        if roles[verb] == "relative" and verb < heads[verb]:
            frame += "attributive "
        for place, word in enumerate(args):
            if word == UNSTATED:
                continue
            slot = OBJECT if place else SUBJECT
            if place:
                letter = _COMPLEMENT_LETTERS.get(categories[word], "n")
                if letter == "n" and frame[-1] == "n":
                    self._arguments[-2] = RECIPIENT
                frame += "c" if roles[word] == "clause" else letter
            own_row = start + anchors[word] if heads[word] == verb else row
            self._arguments += index, start + word, own_row, slot, place == passive
        subject = UNSTATED if args[0] == UNSTATED else start + args[0]
        two_phrases = frame[-1] not in "vc" and _starts_two_phrases(rc, verb + 1)
        self._verbs += tree, start + verb, row, subject, len(args), passive, two_phrases
        self._frames.append(frame)
        self.verb_conjuncts.append(conjunct)
        if len(naming) > 1:
            self._phrasal[start + verb] = verb_term(rc, conjunct)

    def _add_preposition(
        self, rc: RelationalConjunction, conjunct: Conjunct, tree: int, start: int
    ) -> None:
        categories, heads, roles, anchors = rc.functions
        first, (head, argument) = conjunct.naming[0], conjunct.args
        index, sites = len(self.preposition_conjuncts), _frontier(rc, first)
        if head not in sites:
            sites.append(head)
        chosen, verbs_passed = (
            len(self._sites) // len(PrepositionSites._fields) + sites.index(head),
            0,
        )
        for rank, site in enumerate(sites):
            self._sites += index, start + site, rank, verbs_passed
            verbs_passed += categories[site] == "verb"
        attached = heads[first] if roles[first] in ("case", "marker") else first
        row = start + anchors[argument if roles[argument] == "coordinate" else attached]
        set_off = first == 0 or not rc.words[first - 1][-1:].isalnum()
        self._prepositions += tree, start + first, row, start + argument, chosen, set_off
        self._names.append(" ".join([rc.words[word] for word in conjunct.naming]))
        self.preposition_conjuncts.append(conjunct)


def verb_term(rc: RelationalConjunction, conjunct: Conjunct) -> str:
    """With its particle, since "give up" takes other arguments than "give"."""
    verb, *particles = (rc.words[word] for word in conjunct.naming)
    return " ".join([term(verb, "verb"), *particles])


def _starts_two_phrases(rc: RelationalConjunction, start: int) -> bool:
    """As "him tea" and "the dog a bone" do. "The dog food" may be one."""
    words, categories = rc.words, rc.functions.categories
    for word in range(start + 1, min(start + _LONGEST_RECIPIENT + 1, len(words))):
        before = categories[word - 1]
        if words[word - 1] in english.OBJECT_PRONOUNS:
            return words[word] in english.DETERMINERS or categories[word] in _IN_NOUN_PHRASE
        if words[word] in english.DETERMINERS:
            return before in ("noun", "name")
        if before not in _IN_NOUN_PHRASE and words[word - 1] not in english.DETERMINERS:
            break
    return False


def _frontier(rc: RelationalConjunction, preposition: int) -> list[int]:
    """The content words whose phrases end just before the preposition, nearest first."""
    categories, heads, roles, _ = rc.functions
    sites: list[int] = []
    word = preposition - 1
    while word > 0 and categories[word] == "other":
        word -= 1
    while word != ROOT and word < preposition and len(sites) < _MOST_SITES:
        if categories[word] != "other" and roles[word] not in ("auxiliary", "case", "compound"):
            sites.append(word)
        word = heads[word]
    return sites


def _columns(cells: list[int], width: int) -> Indexes:
    """Rows laid end to end, as an array of shape (width, rows)."""
    return np.array(cells, np.intp).reshape(-1, width).T.copy()
