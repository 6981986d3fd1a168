"""The labels of each scheme."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from parsegrade.syntax.trees import DependencyTree, base_relation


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


@lru_cache(maxsize=1024)
def schemes_with(label: str) -> frozenset[str]:
    """The schemes that have this label. UD alone allows subtypes, and any at all."""
    schemes = frozenset(scheme for scheme in SCHEMES if label in _SHARED or label in _OWN[scheme])
    if schemes or ":" not in label:
        return schemes
    return schemes_with(base_relation(label)) & {"ud", "ud1"}


FOREIGN_LABELS = {
    "TIGER (spaCy's German models)": word_set(
        """ac adc ag ams app avc cc cd cj cm cp cvc da dep dm ep ju mnr mo ng nk nmc oa oa2 oc og op
        par pd pg ph pm pnc punct rc re root rs sb sbp svp uc vo"""
    ),
    "SUD": word_set(
        """appos cc clf comp compound conj det discourse dislocated flat goeswith list mod orphan
        parataxis punct reparandum root subj udep unk vocative"""
    ),
    "CoNLL-2009": word_set(
        """adv amod appo conj coord dep dir im lgs loc mnr name nmod obj oprd p pmod prd prn prp prt
        root sbj sub suffix title tmp vc"""
    ),
}
"""Schemes that cannot be converted, in lower case, so that even a short tree in one is told."""

_SUBTYPE = re.compile("[:@-]")


def foreign_scheme(deprels: Sequence[str]) -> str | None:
    """The one that has more of these labels than any scheme of ours has."""
    bases = [_SUBTYPE.split(label.lower())[0] for label in deprels]
    support = {name: sum(map(own.__contains__, bases)) for name, own in FOREIGN_LABELS.items()}
    ours = Counter(scheme for label in deprels for scheme in schemes_with(label.lower()))
    best = max(support, key=support.__getitem__)
    return best if support[best] > max(ours.values(), default=0) else None


def describe_unknown(deprels: Sequence[str]) -> str:
    """Why a tree's scheme is unknown, for a message."""
    strange = [label for label in dict.fromkeys(deprels) if "ud" not in schemes_with(label)]
    if strange == ["_"]:
        return "the arcs have no labels"
    some = f" ({', '.join(repr(label[:20]) for label in strange[:4])})" if strange else ""
    if name := foreign_scheme(deprels):
        return f"the labels{some} are not UD's but look like those of {name}"
    if strange and all(map(schemes_with, strange)):
        return f"the labels{some} are not those of UD v2, and only English trees are converted"
    return f"the labels{some} are of no scheme that the model knows"


def has_only_root_in_capitals(deprels: Sequence[str]) -> bool:
    return "ROOT" in deprels and all(label == "ROOT" or label.islower() for label in deprels)


def respelt(tree: DependencyTree, scheme: str | None) -> DependencyTree:
    """With its labels in the scheme's own case."""
    if scheme not in SCHEMES or (scheme == "spacy" and has_only_root_in_capitals(tree.deprels)):
        return tree
    labels = in_lower_case(tree.deprels)
    return tree if labels is tree.deprels else replace(tree, deprels=labels)


def in_lower_case(deprels: tuple[str, ...]) -> tuple[str, ...]:
    """`nsubj` for `NSUBJ`. Schemes that are written in capitals share a few labels with ours, so
    nearly all must be known."""
    lowered = tuple(map(str.lower, deprels))
    if lowered == deprels:
        return deprels
    pairs = zip(deprels, lowered, strict=True)
    unknown = sum(not schemes_with(new) for old, new in pairs if old != new)
    return lowered if unknown <= len(deprels) // 10 else deprels
