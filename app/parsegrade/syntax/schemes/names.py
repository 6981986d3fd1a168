"""Names, titles, dates and times: phrases with no clear head, which each treebank heads its way."""

from collections.abc import Sequence

from parsegrade.syntax.schemes.draft import Draft
from parsegrade.syntax.schemes.labels import word_set
from parsegrade.syntax.schemes.nominals import CLOCK, MONTHS
from parsegrade.syntax.trees import ROOT, DependencyTree, base_relation

_HEADLESS = word_set("flat nmod:desc")
_JOINING = _HEADLESS | word_set("compound nummod nmod:npmod nmod:tmod nmod:unmarked")


def restate_names(draft: Draft, guide: DependencyTree) -> None:
    """Where both trees make one name of the same words, take the guide's arcs within it."""
    if not (theirs := _names(draft, guide.heads, guide.deprels)):
        return
    for top, parts in _names(draft, draft.heads, draft.labels).items():
        new_top = next((word for word in parts if theirs.get(word) == parts), None)
        if new_top is not None and _is_headless(draft, guide, parts, {top, new_top}):
            _rebuild(draft, guide, parts, top, new_top)


def _names(draft: Draft, heads: Sequence[int], labels: Sequence[str]) -> dict[int, set[int]]:
    """The words of each name, by the one that heads it."""
    joined = {
        word: head
        for word, (head, label) in enumerate(zip(heads, labels, strict=True))
        if (label in _JOINING or label.startswith("flat:"))
        and head != ROOT
        and _may_join(draft, word, head, label)
    }
    names: dict[int, set[int]] = {}
    for word, top in joined.items():
        while top in joined:
            top = joined[top]
        names.setdefault(top, {top}).add(word)
    return names


def _may_join(draft: Draft, word: int, head: int, label: str) -> bool:
    if label == "nummod" and word < head:  # A number that counts is no part of a name.
        return draft.forms[head] in MONTHS or draft.forms[head] in CLOCK
    if draft.forms[word] in CLOCK and word != head + 1:
        return False
    is_title = word < head and label in ("compound", "nmod:desc")
    return _is_naming(draft, head) and (is_title or _is_naming(draft, word))


def _is_naming(draft: Draft, word: int) -> bool:
    initial = draft.text[word][:1]
    return (
        draft.tags[word] in ("PROPN", "NUM", "X")
        or initial.isdigit()
        or (initial.isupper() and draft.tags[word] in ("NOUN", "_"))
        or draft.forms[word] in CLOCK
    )


def _is_headless(draft: Draft, guide: DependencyTree, parts: set[int], tops: set[int]) -> bool:
    """If both trees see only compounds, they differ on what modifies what, and one is wrong."""
    labels = {each[word] for each in (draft.labels, guide.deprels) for word in parts - tops}
    return len(tops) > 1 or any(base_relation(label) != "compound" for label in labels)


def _rebuild(draft: Draft, guide: DependencyTree, parts: set[int], top: int, new_top: int) -> None:
    outside = [word for part in parts for word in draft.children[part] if word not in parts]
    on_top = set(draft.children[top])
    while draft.heads[new_top] in parts:
        draft.promote(new_top, "flat", leaving=None)
    for word in parts - {new_top}:
        draft.attach(word, new_top)
    for word in parts - {new_top}:
        draft.attach(word, guide.heads[word], guide.deprels[word])
    for word in outside:
        # What modifies the whole name goes where the guide has it, or else to the new head.
        if word in on_top or draft.labels[word] == "punct":
            wished = guide.heads[word]
            draft.attach(word, wished if wished in parts else new_top)
