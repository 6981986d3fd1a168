"""Clauses that UD divides differently."""

from parsegrade.syntax.schemes.conventions import ADDRESSING
from parsegrade.syntax.schemes.draft import Draft
from parsegrade.syntax.schemes.labels import word_set

_REPORTING = word_set(
    """add added adds ask asked asks believe believes explained explains guess note noted notes
    replied reported reports said say says tell tells think thinks thought told writes wrote"""
)
_SUBJECTS = ("nsubj", "nsubjpass")


def raise_small_clause_subjects(draft: Draft) -> None:
    """In "let him go" and "make it easy", UD has an object and an open complement."""
    for clause in draft.labelled("ccomp"):
        verb = draft.heads[clause]
        subjects = draft.dependents(clause, *_SUBJECTS)
        if clause < verb or len(subjects) != 1 or draft.dependents(clause, "mark", "cop"):
            continue
        auxiliaries = [draft.forms[word] for word in draft.dependents(clause, "aux", "auxpass")]
        is_finite = draft.xpos[clause] in ("VBD", "VBP", "VBZ", "MD")
        if auxiliaries and auxiliaries[0] not in ("to", "be", "being", "get", "getting"):
            continue
        is_small = bool(auxiliaries) or not is_finite
        if draft.xpos[clause] == "_" and draft.is_verb(clause) and not auxiliaries:
            is_small = False
        if draft.should_attach(subjects[0], verb, by_rule=is_small):
            draft.attach(subjects[0], verb, "dobj")
            draft.labels[clause] = "xcomp"


def mark_addressees(draft: Draft) -> None:
    for word in draft.labelled("dobj"):
        verb = draft.heads[word]
        if draft.forms[verb] in ADDRESSING and draft.dependents(verb, "ccomp", "xcomp"):
            draft.labels[word] = "iobj"


def head_run_ons(draft: Draft) -> None:
    """spaCy makes the first of two juxtaposed clauses a complement of the second."""
    for second in draft.words:
        firsts = [word for word in draft.dependents(second, "ccomp") if word < second]
        if not firsts:
            continue
        first = firsts[0]
        if draft.should_attach(second, first, by_rule=draft.forms[second] not in _REPORTING):
            earlier = [word for word in draft.children[second] if word < first]
            draft.promote(first, "parataxis", leaving=None)
            for word in earlier:
                draft.attach(word, first)
            for word in firsts[1:]:
                draft.attach(word, first, "parataxis")


def head_free_relatives(draft: Draft) -> None:
    """In "about what he said", UD makes "what" the head and the rest a relative clause."""
    for clause in draft.labelled("pcomp", "csubj", "ccomp"):
        for word in draft.dependents(clause, "dobj", "attr", *_SUBJECTS):
            if draft.forms[word] not in ("what", "whatever", "whoever") or word > clause:
                continue
            if draft.should_attach(clause, word, by_rule=draft.labels[clause] != "ccomp"):
                draft.promote(word, "relcl", leaving=None)
                nominal = {"pcomp": "pobj", "csubj": "nsubj", "ccomp": "dobj"}
                draft.labels[word] = nominal[draft.labels[word]]
                break
