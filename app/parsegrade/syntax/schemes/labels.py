"""The labels of each scheme."""

from parsegrade.syntax.trees import base_relation


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def renaming(pairs: str) -> dict[str, str]:
    """From `old>new old>new`."""
    return dict(pair.split(">") for pair in pairs.split())


_SHARED = word_set(
    """root ROOT advcl advmod amod appos aux cc ccomp conj csubj dep det expl mark nsubj parataxis
    punct xcomp"""
)
_BEFORE_V2 = word_set("auxpass csubjpass dobj neg nsubjpass")
_UNIVERSAL = word_set(
    """acl case compound cop discourse dislocated goeswith iobj list nmod nummod reparandum
    vocative"""
)
_PREPOSITIONAL = word_set(
    "acomp agent attr npadvmod pcomp pobj poss preconj predet prep prt quantmod"
)
_OWN = {
    "ud": _UNIVERSAL
    | word_set("aux:pass clf csubj:outer csubj:pass fixed flat nsubj:outer nsubj:pass")
    | word_set("nmod:desc nmod:unmarked obj obl orphan"),
    "ud1": _UNIVERSAL | _BEFORE_V2 | word_set("foreign mwe name remnant"),
    "spacy": _PREPOSITIONAL
    | _BEFORE_V2
    | word_set("acl case compound dative intj meta nmod nummod oprd relcl"),
    "stanford": _PREPOSITIONAL
    | _BEFORE_V2
    | word_set("abbrev complm cop discourse goeswith infmod iobj mwe nn num number partmod")
    | word_set("possessive purpcl rcmod rel tmod vmod"),
}

SCHEMES = tuple(_OWN)
"""UD v2, UD v1, the ClearNLP labels of spaCy's English models, and Stanford basic dependencies."""

LABELS = {scheme: _SHARED | own for scheme, own in _OWN.items()}

UNKNOWN = "unknown"


def schemes_with(label: str) -> frozenset[str]:
    """The schemes that have this label. UD alone allows subtypes, and any at all."""
    schemes = frozenset(scheme for scheme in SCHEMES if label in _SHARED or label in _OWN[scheme])
    if schemes or ":" not in label:
        return schemes
    return schemes_with(base_relation(label)) & {"ud", "ud1"}
