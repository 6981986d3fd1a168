"""The steps from UD v2 to each scheme, in order."""

from parsegrade.syntax.schemes import coordination
from parsegrade.syntax.schemes.draft import Draft
from parsegrade.syntax.schemes.function_words import BE
from parsegrade.syntax.schemes.labels import renaming, schemes_with
from parsegrade.syntax.trees import ROOT, base_relation

_V2_AS_V1 = renaming(
    """aux:pass>auxpass csubj:outer>csubj csubj:pass>csubjpass fixed>mwe flat>name
    nmod:desc>compound nmod:unmarked>nmod:npmod nsubj:outer>nsubj nsubj:pass>nsubjpass obj>dobj
    obl>nmod obl:npmod>nmod:npmod obl:tmod>nmod:tmod obl:unmarked>nmod:npmod orphan>remnant"""
)
_V2_AS_EITHER = _V2_AS_V1 | renaming(
    """cc:preconj>preconj compound:prt>prt det:predet>predet list>appos nmod>npadvmod
    nmod:poss>poss nmod:unmarked>npadvmod obl>npadvmod obl:npmod>npadvmod obl:tmod>npadvmod
    obl:unmarked>npadvmod vocative>npadvmod"""
)
_V2_AS_SPACY = _V2_AS_EITHER | renaming(
    """acl:relcl>relcl advcl:relcl>advcl cop>aux discourse>intj fixed>advmod flat>compound
    iobj>dative"""
)
_V2_AS_STANFORD = _V2_AS_EITHER | renaming(
    """acl>vmod acl:relcl>rcmod advcl:relcl>rcmod case>possessive compound>nn flat>nn nmod:desc>nn
    agent>prep nummod>num oprd>xcomp"""
)
_CLAUSAL = (
    *("nsubj", "nsubj:pass", "nsubj:outer", "csubj", "csubj:outer", "expl", "aux", "cop", "mark"),
    *("advcl", "parataxis", "discourse", "vocative", "punct"),
)
"""What belongs to a clause, rather than to the phrase that is its predicate."""

_SUBORDINATORS = frozenset({"to", "if", "that", "whether", "while", "because", "when", "though"})


def to_ud1(draft: Draft) -> None:
    coordination.raise_conjunctions(draft)
    _raise_commas(draft)
    _rename(draft, _V2_AS_V1, "ud1")


def to_spacy(draft: Draft) -> None:
    _promote_copulas(draft, over_phrases_only=False)
    _to_function_heads(draft)
    coordination.chain_conjuncts(draft)
    _rename(draft, _V2_AS_SPACY, "spacy")


def to_stanford(draft: Draft) -> None:
    _promote_copulas(draft, over_phrases_only=True)
    _to_function_heads(draft)
    _rename(draft, _V2_AS_STANFORD, "stanford")


def _to_function_heads(draft: Draft) -> None:
    _promote_prepositions(draft)
    _head_names_last(draft)
    _name_by_word(draft)
    coordination.raise_conjunctions(draft)
    _raise_commas(draft)


def _head_names_last(draft: Draft) -> None:
    for first in draft.words:
        if parts := draft.dependents(first, "flat"):
            if draft.tags[parts[-1]] == "NUM":
                draft.labels[parts[-1]] = "nummod"
            else:
                for part in parts:
                    draft.labels[part] = "compound"
                draft.promote(parts[-1], "compound")


def _name_by_word(draft: Draft) -> None:
    for word in draft.labelled("mark", "xcomp", "nsubj", "obl", "expl"):
        label, head = draft.labels[word], draft.heads[word]
        if label == "mark" and draft.forms[word] == "to":
            draft.labels[word] = "aux"
        elif label == "xcomp" and draft.tags[word] in ("ADJ", "NOUN", "PROPN"):
            is_own = draft.tags[word] == "ADJ" and not draft.dependents(head, "obj")
            draft.labels[word] = "acomp" if is_own else "oprd"
        elif label == "nsubj" and draft.forms[head] in BE and draft.dependents(head, "expl"):
            draft.labels[word] = "attr"
        elif label == "obl" and draft.tags[word] == "ADP":  # "the one I spoke to"
            draft.labels[word] = "prep"
        elif label == "expl" and draft.forms[word] == "it":
            draft.labels[word] = "nsubj"
            for clause in draft.dependents(head, "csubj"):
                draft.labels[clause] = "ccomp" if draft.dependents(clause, "nsubj") else "xcomp"


def _promote_copulas(draft: Draft, *, over_phrases_only: bool) -> None:
    for copula in draft.labelled("cop"):
        predicate = draft.heads[copula]
        if draft.labels[copula] != "cop" or predicate == ROOT:
            continue
        if draft.dependents(predicate, "case"):
            label = "obl"
        elif draft.is_verb(predicate):
            label = "ccomp"
        elif draft.tags[predicate] == "ADV":
            label = "advmod"
        elif over_phrases_only:
            continue
        else:
            label = "acomp" if draft.tags[predicate] == "ADJ" else "attr"
        draft.promote(copula, label, leaving=None)
        for word in list(draft.children[predicate]):
            if _belongs_to_clause(draft, word, copula, predicate):
                draft.attach(word, copula)


def _belongs_to_clause(draft: Draft, word: int, copula: int, predicate: int) -> bool:
    label = draft.labels[word]
    if word < copula < predicate or draft.forms[word] in ("not", "n't"):
        return True
    if draft.is_verb(predicate):
        return label == "punct"
    if label == "conj":
        return bool(draft.dependents(word, "nsubj", "nsubj:pass", "cop")) or draft.is_verb(word)
    return label in _CLAUSAL or (base_relation(label) == "obl" and draft.is_nominal(predicate))


def _promote_prepositions(draft: Draft) -> None:
    for word in draft.labelled("case", "mark"):
        head, form = draft.heads[word], draft.forms[word]
        if draft.labels[word] == "mark":
            is_gerund = draft.xpos[head] == "VBG" and not draft.dependents(head, "nsubj", "aux")
            if not is_gerund or form in _SUBORDINATORS:
                continue
        elif draft.tags[word] == "PART" or form in ("'s", "'") or draft.labels[head] == "nmod:poss":
            continue
        draft.promote(word, "pobj" if draft.labels[word] == "case" else "pcomp", leaving=None)
        for other in list(draft.children[head]):
            is_parallel = draft.labels[other] == "conj" and draft.dependents(other, "case")
            if other < word < head or is_parallel:
                draft.attach(other, word)
        if draft.labels[word] == "obl:agent":
            draft.labels[word] = "agent"
        elif base_relation(draft.labels[word]) in ("obl", "nmod", "acl", "advcl", "pobj"):
            draft.labels[word] = "prep"


def _raise_commas(draft: Draft) -> None:
    for word in draft.labelled("punct"):
        head = draft.heads[word]
        if draft.forms[word] in (",", ";") and draft.labels[head] == "conj" and word < head:
            draft.attach(word, draft.heads[head])


def _rename(draft: Draft, names: dict[str, str], scheme: str) -> None:
    """Leave no label that the scheme lacks."""
    for word, label in enumerate(draft.labels):
        base = base_relation(label)
        if base == "advmod" and draft.forms[word] in ("not", "n't", "never"):
            label = "neg"
        choices = (names.get(label, label), names.get(base, base))
        draft.labels[word] = next((each for each in choices if scheme in schemes_with(each)), "dep")
