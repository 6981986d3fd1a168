"""UD's places for punctuation. The other schemes mostly hang it from the head of the clause."""

from parsegrade.syntax.schemes.draft import Draft
from parsegrade.syntax.trees import ROOT

_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">", "<<": ">>", '"': '"', "'": "'"}
_CORE = frozenset({"nsubj", "nsubj:pass", "obj", "cop", "aux", "aux:pass", "mark", "det", "case"})
_SET_OFF = frozenset({"conj", "appos", "parataxis", "list"})


def place_punctuation(draft: Draft) -> None:
    """Give a pair of marks to the phrase within, and any other mark to the phrase it sets off."""
    marks = [word for word in draft.labelled("punct") if not draft.children[word]]
    words = sorted(set(draft.words).difference(marks))
    depths = [0] * (len(draft.words) + 1)
    for word in draft.top_down():
        depths[word] = depths[draft.heads[word]] + 1
    places = {}
    for count, mark in enumerate(marks):
        passed = mark - count
        if 0 < passed < len(words):
            places[mark] = _set_off(draft, words[passed - 1], words[passed], depths)
        else:
            edge = words[-1 if passed else 0]
            while draft.heads[edge] != ROOT:
                edge = draft.heads[edge]
            places[mark] = edge
    for opener, closer in _pairs(draft, marks):
        if within := [word for word in words if opener < word < closer]:
            places[opener] = places[closer] = min(within, key=depths.__getitem__)
    for mark, head in places.items():
        if draft.guide and draft.guide.deprels[mark] == "punct":
            head = draft.guide.heads[mark]
        draft.attach(mark, head)


def _pairs(draft: Draft, marks: list[int]) -> list[tuple[int, int]]:
    pairs = []
    opened: list[int] = []
    for mark in marks:
        if opened and draft.forms[mark] == _CLOSERS[draft.forms[opened[-1]]]:
            pairs.append((opened.pop(), mark))
        elif draft.forms[mark] in _CLOSERS:
            opened.append(mark)
    return pairs


def _set_off(draft: Draft, left: int, right: int, depths: list[int]) -> int:
    """Of the two largest phrases that meet between neighbouring words, the less essential."""
    before = after = ROOT
    while left != right:
        if depths[left] >= depths[right]:
            before, left = left, draft.heads[left]
        else:
            after, right = right, draft.heads[right]
    if left == ROOT:
        return ROOT
    if ROOT in (before, after):
        return max(before, after)
    if draft.labels[after] in _SET_OFF:
        return after
    is_loose = left > before or draft.labels[before] in ("appos", "acl:relcl")
    return before if is_loose and draft.labels[before] not in _CORE else after
