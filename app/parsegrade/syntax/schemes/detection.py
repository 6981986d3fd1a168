"""Which scheme a dependency tree is in. The tree alone decides, so its grade is the same in any
company. Of the schemes that fit it, UD v2 comes first: the others' conversions would excuse what
is a mistake in UD."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.syntax.schemes.conversion import to_ud
from parsegrade.syntax.schemes.labels import (
    SCHEMES,
    UNKNOWN,
    foreign_scheme,
    has_only_root_in_capitals,
    in_lower_case,
    schemes_with,
)
from parsegrade.syntax.schemes.tags import has_foreign_tags
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import ROOT, DependencyTree, Tree

_PREFERENCE = ("ud", "spacy", "ud1", "stanford")
_IN_EVERY_SCHEME = frozenset({"root", "ROOT", "punct", "dep"})


class Detection(NamedTuple):
    """`rival` fits the tree as well, and makes another UD tree of it."""

    scheme: str
    rival: str | None = None


def assign_schemes(
    sentences: Iterable[Sentence], scheme: str | None = None, language: str = "en"
) -> list[Sentence]:
    """Give a scheme to each dependency candidate that has none: `scheme`, or the one detected.

    The conversions are rules for English, so for a model of another `language` a tree is detected
    as UD v2 or as unknown. `und` is the language of a bundle whose maker named none.
    """
    check_scheme(scheme)
    detect = detect_scheme if language == "und" or speaks_english(language) else _detect_ud
    choose = (lambda _: Detection(scheme)) if scheme else detect
    return [
        replace(each, candidates=tuple(_with_scheme(c, choose) for c in each.candidates))
        if any(c.kind == "dependency" and c.scheme is None for c in each.candidates)
        else each
        for each in sentences
    ]


def speaks_english(language: str) -> bool:
    """`en`, `eng` or `en-GB`."""
    return language.lower().replace("_", "-").partition("-")[0] in ("en", "eng")


def as_treebank(trees: Sequence[Tree]) -> list[Candidate]:
    """Gold trees with their schemes. They have no mistakes to excuse and are written alike, so one
    that fits several schemes takes the one that fits most of the others."""
    dependencies = [tree for tree in trees if isinstance(tree, DependencyTree)]
    fits = [_fitting(tree) for tree in dependencies]
    support = Counter(scheme for schemes in fits for scheme in schemes)
    votes = Counter(detect_scheme(tree).scheme for tree in dependencies[:1000])
    is_foreign = 2 * support[UNKNOWN] > len(fits)
    schemes = (
        UNKNOWN if is_foreign else max(each, key=lambda scheme: (support[scheme], votes[scheme]))
        for each in fits
    )
    return [
        Candidate("", tree, scheme=next(schemes) if tree.kind == "dependency" else None)
        for tree in trees
    ]


def check_scheme(scheme: str | None) -> None:
    if scheme is not None and scheme not in (*SCHEMES, UNKNOWN):
        raise ParsegradeError(
            "unknown-scheme", f"scheme must be one of {', '.join(SCHEMES)}, got {scheme!r}"
        )


def detect_scheme(tree: DependencyTree) -> Detection:
    fits = _fitting(tree)
    if len(fits) > 1 and _looks_foreign(tree):
        fits = tuple(each for each in fits if each != "spacy")
    if len(fits) == 1:
        return Detection(fits[0])
    scheme, rival = fits[:2]
    if "spacy" in fits and _is_written_as_by_spacy(tree):
        if scheme != "ud":
            return Detection("spacy")
        scheme, rival = "spacy", "ud"
    elif scheme == "ud":
        if not _has_older_shape(tree):
            return Detection(scheme)
        rival = "ud1" if "ud1" in fits else rival
    return Detection(scheme, None if to_ud(tree, scheme).tree == to_ud(tree, rival).tree else rival)


def _detect_ud(tree: DependencyTree) -> Detection:
    return Detection("ud" if "ud" in _fitting(tree) else UNKNOWN)


def _with_scheme(candidate: Candidate, choose: Callable[[DependencyTree], Detection]) -> Candidate:
    tree = candidate.tree
    if candidate.scheme or not isinstance(tree, DependencyTree):
        return candidate
    schemes = choose(tree)
    # `dataclasses.replace` would cost more than the detection does.
    return Candidate(candidate.parse, tree, None, candidate.source, candidate.score, *schemes)


def _fitting(tree: DependencyTree) -> tuple[str, ...]:
    """The schemes that allow most of its labels, in order of preference; or else UNKNOWN."""
    labels = in_lower_case(tree.deprels)
    schemes = _common(frozenset(map(schemes_with, labels)))
    if len(schemes) == 1 and schemes != ("spacy",):
        return schemes
    # spaCy's `case` is the possessive ending alone; one before its head is UD's preposition.
    leads = "case" in labels and any(
        label == "case" and word < tree.heads[word] for word, label in enumerate(labels)
    )
    if schemes and not leads:
        return schemes
    votes = [schemes_with(label) for label in labels]
    if strange := votes.count(frozenset()):
        telling = sum(label not in _IN_EVERY_SCHEME for label in labels)
        if (strange > 1 and 3 * strange > telling) or strange == telling or foreign_scheme(labels):
            return (UNKNOWN,)
    support = Counter(scheme for vote in votes for scheme in vote)
    support.update(("ud", "ud1") * leads)
    return tuple(scheme for scheme in _PREFERENCE if support[scheme] == max(support.values()))


@lru_cache(maxsize=1024)
def _common(kinds: frozenset[frozenset[str]]) -> tuple[str, ...]:
    return tuple(scheme for scheme in _PREFERENCE if all(scheme in kind for kind in kinds))


def _looks_foreign(tree: DependencyTree) -> bool:
    """spaCy's scheme is that of its English models; most of the others write UD."""
    foreign_words = sum(form.isalpha() and not form.isascii() for form in tree.forms)
    return 3 * foreign_words > len(tree) or has_foreign_tags(tree)


def _is_written_as_by_spacy(tree: DependencyTree) -> bool:
    """With `ROOT`, and neither of UD v2's habits that spaCy never has."""
    if not has_only_root_in_capitals(tree.deprels):
        return False
    return not any(
        (label == "cc" and word < head and tree.deprels[head] == "conj")
        or (label == "mark" and tree.forms[word].lower() == "to")
        for word, (head, label) in enumerate(zip(tree.heads, tree.deprels, strict=True))
    )


def _has_older_shape(tree: DependencyTree) -> bool:
    """A conjunction on an earlier conjunct, or `nmod` on a predicate: right only before UD v2."""
    labels = in_lower_case(tree.deprels)
    for word, (head, label) in enumerate(zip(tree.heads, labels, strict=True)):
        if head == ROOT:
            continue
        if label.startswith("nmod") and label != "nmod:poss":
            if tree.tags[head] not in ("NOUN", "PROPN") and not tree.xpos[head].startswith("NN"):
                return True
        elif label == "cc" and head < word:
            return True
    return False
