"""Prepositions and copulas head their phrases in spaCy's and Stanford's trees, and not in UD's."""

from parsegrade.syntax.schemes.draft import Draft
from parsegrade.syntax.schemes.labels import word_set

BE = word_set("be am is are was were been being 's 'm 're s m r ai")
_PLACES = word_set("here there where how back out up over home away down off in on around why when")

_FIXED = {
    tuple(expression.split()): relation
    for relation, expressions in {
        "prep": "according to, as for, as of, as opposed to, as to, because of, due to, "
        "in between, instead of, prior to, such as",
        "cc": "as well as, let alone, rather than",
        "mark": "in order, so that",
        "advmod": "as well, of course",
        "quantmod": "less than, more than, up to",
        "": "each other, one another",
    }.items()
    for expression in expressions.split(", ")
}
_FIXED_STARTS = frozenset(expression[0] for expression in _FIXED)


def join_fixed_expressions(draft: Draft) -> None:
    """Make "because of" and its like one function word, headed by its first part."""
    for first in draft.words:
        if draft.forms[first] not in _FIXED_STARTS or draft.labels[first] == "fixed":
            continue
        for end in (first + 3, first + 2):
            if (relation := _FIXED.get(tuple(draft.forms[first:end]))) is not None:
                _join(draft, range(first, min(end, len(draft.words))), relation)
                break


def _join(draft: Draft, parts: range, relation: str) -> None:
    first = parts[0]
    outside = {draft.heads[part] for part in parts}.difference(parts)
    is_quantity = any(
        draft.labels[part] == "quantmod" or draft.tags[draft.heads[part]] == "NUM" for part in parts
    )
    if len(outside) > 1 or (relation == "quantmod" and not is_quantity):
        return
    while draft.heads[first] in parts:
        draft.promote(first, "fixed")
    for part in parts[1:]:
        for dependent in list(draft.children[part]):
            draft.attach(dependent, first)
        draft.attach(part, first, "fixed")
    if draft.dependents(first, "pobj", "pcomp"):
        return
    if relation == "mark" and (clauses := draft.dependents(first, "acl", "relcl")):
        draft.labels[clauses[0]] = "pcomp"  # "in order to win"
    elif relation:
        draft.labels[first] = relation


def demote_prepositions(draft: Draft) -> None:
    """Put each preposition under its object. The phrase keeps its label, or gets `prepc`."""
    demoted = set()
    for word in reversed(draft.top_down()):
        if not draft.children[word]:
            continue
        objects = draft.dependents(word, "pobj", "pcomp")
        if not objects and draft.tags[word] in ("ADP", "SCONJ"):  # "out of the house"
            objects = [each for each in draft.dependents(word, "prep") if each in demoted]
        if not objects:
            continue
        complement = next((each for each in objects if each > word), objects[-1])
        is_clause = draft.labels[complement] == "pcomp" and not (
            draft.is_nominal(complement) or draft.dependents(complement, "case")
        )
        draft.promote(complement, "mark" if is_clause else "case", leaving=("fixed",))
        demoted.add(complement)
        if is_clause and draft.labels[complement] in ("prep", "agent"):
            draft.labels[complement] = "prepc"
        elif draft.labels[complement] in ("dative", "advmod", "prt", "amod", "cc"):
            draft.labels[complement] = "prep"


def demote_copulas(draft: Draft) -> None:
    """Put "be" under its predicate. In "there is", it stays the head and has a subject."""
    for verb in draft.words:
        if draft.forms[verb] not in BE or not draft.children[verb] or draft.tags[verb] == "PART":
            continue
        if any(draft.forms[word] != "it" for word in draft.dependents(verb, "expl")):
            for subject in draft.dependents(verb, "attr"):
                draft.labels[subject] = "nsubj"
        elif (predicate := _predicate(draft, verb)) is not None:
            if draft.labels[predicate] in ("ccomp", "xcomp"):
                for subject in draft.dependents(verb, "nsubj"):
                    draft.labels[subject] = "nsubj:outer"
            draft.promote(predicate, "cop")
            _extrapose(draft, predicate)


def _predicate(draft: Draft, verb: int) -> int | None:
    if marked := draft.dependents(verb, "acomp", "attr"):
        return marked[-1]
    # Nothing in the scheme tells a phrase that is the predicate from one that modifies it.
    phrases = draft.dependents(verb, "obl", "ccomp", "xcomp", "advmod", "advcl", "npadvmod")
    if draft.guide and draft.guide.heads[verb] in phrases:
        return draft.guide.heads[verb]
    likely = [
        phrase
        for phrase in phrases
        if (draft.labels[phrase] in ("obl", "ccomp", "xcomp") and phrase > verb)
        or draft.forms[phrase] in _PLACES
    ]
    return next((phrase for phrase in likely if phrase > verb), likely[0] if likely else None)


def _extrapose(draft: Draft, predicate: int) -> None:
    """In "it is hard to say", UD's subject is the clause."""
    its = [word for word in draft.dependents(predicate, "nsubj") if draft.forms[word] == "it"]
    clauses = [word for word in draft.dependents(predicate, "ccomp", "xcomp") if word > predicate]
    if its and clauses and draft.tags[predicate] in ("ADJ", "NOUN"):
        draft.labels[its[0]], draft.labels[clauses[0]] = "expl", "csubj"
