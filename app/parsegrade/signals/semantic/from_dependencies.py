"""Grammatical functions from Universal Dependencies. Lemmas and label subtypes are not needed."""

from collections.abc import Sequence
from functools import lru_cache

from parsegrade.signals.semantic.english import WH_ADVERBS
from parsegrade.signals.semantic.functions import Category, Functions, Role
from parsegrade.syntax.trees import ROOT, DependencyTree, base_relation

_CATEGORIES: dict[str, Category] = {
    "NOUN": "noun",
    "SYM": "noun",
    "PRON": "pronoun",
    "DET": "pronoun",
    "PROPN": "name",
    "NUM": "number",
    "VERB": "verb",
    "AUX": "verb",
    "ADJ": "adjective",
}
_ROLES: dict[str, Role] = {
    "root": "top",
    "parataxis": "top",
    "nsubj": "subject",
    "csubj": "subject",
    "obj": "object",
    "iobj": "object",
    "ccomp": "clause",
    "xcomp": "open",
    "advcl": "adverbial",
    "acl": "relative",
    "amod": "relative",
    "obl": "oblique",
    "nmod": "oblique",
    "conj": "coordinate",
    "expl": "expletive",
    "aux": "auxiliary",
    "case": "case",
    "mark": "marker",
    "nummod": "quantity",
    "compound": "compound",
}
_OF_THE_CLAUSE = frozenset(
    {"nsubj", "csubj", "expl", "aux", "mark", "advcl", "advmod", "obl", "parataxis", "punct"}
)
_REFINED = frozenset({"advmod", "case", "compound", "csubj", "expl", "fixed", "xcomp"})
_AS_COMPLEMENT: dict[Category, Role] = {"verb": "open", "adjective": "predicate", "other": ""}
_relation = lru_cache(maxsize=1 << 10)(base_relation)


def functions_of(tree: DependencyTree, words: Sequence[str]) -> Functions:
    """`words` are the tree's, folded."""
    labels = list(map(_relation, tree.deprels))
    for root in (word for word, head in enumerate(tree.heads) if head == ROOT):
        labels[root] = "root"
    found = Functions(
        [_CATEGORIES.get(tag, "other") for tag in tree.tags],
        list(tree.heads),
        [_ROLES.get(label, "") for label in labels],
        list(range(len(tree))),
    )
    for word, label in enumerate(labels):
        if label in _REFINED:
            found.roles[word] = _refined_role(found, words, labels, word)
    if "flat" in labels:
        _head_names_by_last_word(found, labels)
    if "cop" in labels:
        _promote_copulas(found, words, labels)
    return found


def _refined_role(found: Functions, words: Sequence[str], labels: list[str], word: int) -> Role:
    """The role of a word whose label covers several."""
    label, head, category = labels[word], found.heads[word], found.categories[word]
    if label == "advmod":
        return "marker" if words[word] in WH_ADVERBS else ""
    if label == "case":
        return "" if words[word] in ("'s", "'") else "case"
    if label == "compound":
        return "particle" if word > head and found.categories[head] == "verb" else "compound"
    if label == "csubj":
        return "clause" if word > head else "subject"
    if label == "expl":
        return "subject" if words[word] == "it" else "expletive"
    if label == "xcomp":
        return _AS_COMPLEMENT.get(category, "object")
    if labels[head] in ("case", "mark"):  # The rest of "because of".
        found.heads[word] = found.heads[head]
        return found.roles[head]
    return ""


def _head_names_by_last_word(found: Functions, labels: list[str]) -> None:
    """As in a phrase-structure tree."""
    _, heads, roles, anchors = found
    lasts = {
        head: word
        for word, head in enumerate(heads)
        if labels[word] == "flat" and head < word and labels[head] != "flat"
    }
    heads[:] = [lasts.get(head, head) for head in heads]
    for first, last in lasts.items():
        heads[last], roles[last], anchors[last] = heads[first], roles[first], first
        labels[last] = labels[first]
        heads[first], roles[first], labels[first] = last, "", "flat"


def _promote_copulas(found: Functions, words: Sequence[str], labels: list[str]) -> None:
    """Make each copula the verb of its clause, with the predicate under it."""
    categories, heads, roles, anchors = found
    copulas = {
        head: word
        for word, head in enumerate(heads)
        if labels[word] == "cop" and labels[head] != "cop"
    }
    prepositional = {head for head, role in zip(heads, roles, strict=True) if role == "case"}
    for word, head in enumerate(heads):
        if head in copulas and _belongs_to_clause(found, labels, copulas, word):
            heads[word] = copulas[head]
    for predicate, copula in copulas.items():
        role = _AS_COMPLEMENT.get(categories[predicate], "object")
        if predicate in prepositional:
            role = "oblique"
        elif words[predicate] in WH_ADVERBS:
            role = "marker"
        categories[copula] = "verb"
        heads[copula], roles[copula] = heads[predicate], roles[predicate]
        heads[predicate], roles[predicate] = copula, role
        anchors[copula] = anchors[predicate]
        if labels[predicate] == "xcomp":
            roles[copula] = "open"


def _belongs_to_clause(
    found: Functions, labels: list[str], copulas: dict[int, int], word: int
) -> bool:
    """Whether a dependent of a copula's predicate says something of the whole clause."""
    predicate, label = found.heads[word], labels[word]
    category = found.categories[predicate]
    if label == "conj":
        return category != "verb" and (word in copulas or found.categories[word] == "verb")
    if category == "verb" or (category == "adjective" and label == "obl"):
        return word < copulas[predicate]
    return label in _OF_THE_CLAUSE
