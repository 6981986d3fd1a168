"""Constituents as the span networks see them: by first and last word, whatever the punctuation."""

from collections.abc import Mapping, Sequence

from parsegrade.syntax.accuracy import UNSCORED_LABELS
from parsegrade.syntax.bracketing import Span, crosses
from parsegrade.syntax.trees import ConstituencyTree, Constituent
from parsegrade.syntax.words import plain

EDGE_TAGS = frozenset({",", ":", ".", "``", "''", '"', "-LRB-", "-RRB-", "CODE"})
"""Treebanks differ on whether these stand inside a phrase or beside it."""

CHAIN_JOINER = " "

_PAIRED = frozenset('()[]"')


def trimmed_spans(tree: ConstituencyTree) -> list[tuple[int, int]]:
    """Each constituent's first and last word, less the punctuation at its edges."""
    return [trim(tree.tags, start, end) for _, start, end in tree.constituents]


def trim(tags: Sequence[str], start: int, end: int) -> tuple[int, int]:
    """A phrase of punctuation alone keeps its last word."""
    first, last = start, end - 1
    while first < last and tags[first] in EDGE_TAGS:
        first += 1
    while first < last and tags[last] in EDGE_TAGS:
        last -= 1
    return first, last


def label_chains(tree: ConstituencyTree) -> dict[tuple[int, int], str]:
    """The labels over each trimmed span, top first: `S VP` for a clause with no subject."""
    chains: dict[tuple[int, int], str] = {}
    for (label, _, _), span in zip(tree.constituents, trimmed_spans(tree), strict=True):
        if label not in UNSCORED_LABELS:
            chains[span] = chains[span] + CHAIN_JOINER + label if span in chains else label
    return chains


def assemble(
    forms: tuple[str, ...],
    tags: tuple[str, ...],
    chains: Mapping[Span, Sequence[str]],
    wished: Mapping[Span, Span] | None = None,
) -> ConstituencyTree:
    """A tree from nested, trimmed spans and their labels, top first.

    A phrase takes back the punctuation that `wished` gives it, or else the other half of any pair
    of brackets or quotes that it holds, unless it would then cross another. A phrase over all the
    words takes everything.
    """
    first, last = trim(tags, 0, len(forms))
    wishes = {**(wished or {}), (first, last + 1): (0, len(forms))}
    extents = {span: span for span in sorted(chains, key=lambda span: (span[0], -span[1]))}
    has_pairs = not _PAIRED.isdisjoint(map(plain, forms))
    for span in extents:
        wish = wishes.get(span) or (_balanced(forms, tags, *span) if has_pairs else span)
        others = (extent for other, extent in extents.items() if other != span)
        if wish != span and not any(crosses(wish, extent) for extent in others):
            extents[span] = wish
    phrases = [Constituent(label, *extents[span]) for span in extents for label in chains[span]]
    return ConstituencyTree(forms, tags, tuple(sorted(phrases, key=lambda p: (p.start, -p.end))))


def _balanced(forms: Sequence[str], tags: Sequence[str], start: int, end: int) -> Span:
    inside = [plain(form) for form in forms[start:end]]
    for opening, closing in ("()", "[]", '""'):
        unclosed = inside.count(opening) - inside.count(closing)
        if opening == closing and inside.count(opening) % 2:
            unclosed = 1 if end < len(forms) and plain(forms[end]) == closing else -1
        edge, mark = (end, closing) if unclosed > 0 else (start - 1, opening)
        is_beside = 0 <= edge < len(forms) and plain(forms[edge]) == mark
        if unclosed and is_beside and tags[edge] in EDGE_TAGS:
            start, end = min(start, edge), max(end, edge + 1)
    return start, end
