"""Findings in a constituency tree."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from parsegrade.grading.findings import wording
from parsegrade.grading.findings.grouping import PLAUSIBLE, connected
from parsegrade.grading.findings.meaning import is_minor
from parsegrade.grading.repair import LIKELY
from parsegrade.grading.results import Bracket, Finding, Suggestion
from parsegrade.grading.scored import ScoredParse
from parsegrade.syntax.bracketing import Span, crosses
from parsegrade.syntax.heads import find_heads, lexicalise
from parsegrade.syntax.spans import EDGE_TAGS, trim
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Constituent, DependencyTree

_CLAUSES = {"S", "SBAR", "SQ", "SBARQ", "SINV", "VP", "RRC"}
_NOMINALS = {"NP", "NML", "NX", "QP", "WHNP"}


class Change(NamedTuple):
    """A phrase of the user's tree, if it has a `position` there, or else one of the better tree."""

    phrase: Constituent
    span: Span
    """Without the punctuation at its edges."""
    chance: float
    """That the user's tree is wrong in having it, or in lacking it."""
    position: int | None = None
    is_kept: bool = False
    """It is doubtful, but the better tree has it too."""

    @property
    def label(self) -> str:
        return self.phrase.label


class Move(NamedTuple):
    word: int
    head: int
    phrases: set[str]
    """The labels of what moves, before and after."""
    sites: set[str]
    """The labels of the phrases that it leaves and joins."""


def phrase_findings(scored: ScoredParse, better: ConstituencyTree) -> list[Finding]:
    restyling = scored.parse.restyling
    own, is_fallback = restyling.original, _is_fallback(restyling.original)
    if better is scored.tree and max(scored.p_error, default=0) < LIKELY and not is_fallback:
        return []
    own_better = own if better is scored.tree else restyling.restore(better)
    changes = list(_changes(scored, own_better))
    if is_fallback:
        return [_as_fallback(own, changes)]
    groups = (
        [changes[n] for n in each] for each in connected(range(len(changes)), _links(changes))
    )
    # The tags that the signals saw stand in for any that are missing.
    tree = replace(own, tags=scored.tree.tags)
    return [
        _finding(scored, tree, own_better, group) for group in groups if _is_worth_telling(group)
    ]


def _changes(scored: ScoredParse, own_better: ConstituencyTree) -> Iterator[Change]:
    restyling = scored.parse.restyling
    own, wanted = restyling.original, Counter(own_better.constituents)

    def span_of(phrase: Constituent) -> Span:
        first, last = trim(scored.tree.tags, phrase.start, phrase.end)
        return first, last + 1

    for position, (phrase, row) in enumerate(
        zip(own.constituents, restyling.phrase_of, strict=True)
    ):
        p_error, is_kept = 0 if row is None else scored.p_error[row], wanted[phrase] > 0
        wanted[phrase] -= is_kept
        if p_error >= PLAUSIBLE or not is_kept:
            yield Change(phrase, span_of(phrase), p_error, position, is_kept)
    chances = {(label, (first, last + 1)): p for first, last, label, p in scored.alternatives}
    for phrase in wanted.elements():
        yield Change(phrase, span_of(phrase), chances.get((phrase.label, span_of(phrase)), 0))


def _links(changes: Sequence[Change]) -> Iterator[tuple[int, int]]:
    """A misplaced phrase stretches or shortens every bracket that ends, or starts, with it."""
    edges = [(n, *change.span, change.phrase[1:]) for n, change in enumerate(changes)]
    for (one, start, end, extent), (other, first, last, rival) in combinations(edges, 2):
        if start == first or end == last or crosses(extent, rival):
            yield one, other


def _sides(group: Sequence[Change]) -> tuple[list[Change], list[Change]]:
    """What is removed, and what is added."""
    removed = [each for each in group if each.position is not None and not each.is_kept]
    return removed, [each for each in group if each.position is None]


def _is_worth_telling(group: Sequence[Change]) -> bool:
    """Not if the better tree only sets the punctuation elsewhere."""
    removed, added = ({(each.label, each.span) for each in side} for side in _sides(group))
    return removed != added or max(each.chance for each in group) >= LIKELY


def _finding(
    scored: ScoredParse, tree: ConstituencyTree, own_better: ConstituencyTree, group: list[Change]
) -> Finding:
    removed, added = _sides(group)
    doubted = removed if removed or added else group
    worst, best = (max(side, key=lambda c: c.chance, default=None) for side in (doubted, added))
    lead = worst or best
    assert lead
    fixed, headed = _applied(tree, own_better, removed, added), find_heads(tree)
    suggestion = best and Suggestion(label=best.label, start=best.phrase.start, end=best.phrase.end)
    before, head = headed.dependencies, None
    # A new label can change what the head rules choose, but moves nothing.
    regroups = scored.evidence.batch.networks and {c.span for c in removed} != {
        c.span for c in added
    }
    if regroups and (move := _main_move(before, lexicalise(fixed))):
        start, end = wording.phrase_of(before, move.word, move.head)
        code, message = _move_code(before, move), wording.reattachment(before, move.word, move.head)
        suggestion = suggestion or Suggestion()
        suggestion.word, suggestion.head, head = move.word + 1, move.head + 1, move.head
        word: int | None = move.word
    else:
        (start, end), (code, message) = lead.span, _describe(tree, worst, best)
        word = None if lead.position is None else headed.head_words[lead.position]
    extent = min(c.span[0] for c in group), max(c.span[1] for c in group)
    if mistagged := _mistagged(scored, *extent):
        (word, tag), head = mistagged, None
        code, suggestion = "wrong-tag", Suggestion(word=word + 1, tag=tag)
        message = f"{wording.mistagging(tree, word, tag)}: {message}"
        fixed = replace(fixed, tags=(*fixed.tags[:word], tag, *fixed.tags[word + 1 :]))
    row = None if lead.position is None else scored.parse.restyling.phrase_of[lead.position]
    rival = best and (best.span[0], best.span[1] - 1, best.label)
    positions = sorted(each.position for each in group if each.position is not None)
    return Finding(
        code=code,
        start=start,
        end=end,
        p_error=round(max(change.chance for change in group), 4),
        message=message,
        evidence=scored.reasons(row, rival, word, head),
        suggestion=suggestion,
        remove=_brackets(removed),
        add=_brackets(added),
        minor=is_minor(
            scored, fixed if fixed != tree else None, (headed.head_words[n] for n in positions)
        ),
        attachments=positions,
    )


def _brackets(changes: Sequence[Change]) -> list[Bracket]:
    phrases = (each.phrase for each in changes)
    return [Bracket(label=label, start=start, end=end) for label, start, end in phrases]


def _applied(
    tree: ConstituencyTree, better: ConstituencyTree, removed: list[Change], added: list[Change]
) -> ConstituencyTree:
    gone = {change.position for change in removed}
    kept = [phrase for n, phrase in enumerate(tree.constituents) if n not in gone]
    depths = {phrase: n for n, phrase in enumerate(better.constituents)}
    phrases = [*kept, *(change.phrase for change in added)]
    phrases.sort(key=lambda phrase: (phrase.start, -phrase.end, depths.get(phrase, 0)))
    return replace(tree, constituents=tuple(phrases))


def _main_move(before: DependencyTree, after: DependencyTree) -> Move | None:
    """The largest phrase whose head changes. A word left with no head has not moved anywhere."""
    moved = [
        word
        for word, (old, new) in enumerate(zip(before.heads, after.heads, strict=True))
        if old != new and before.tags[word] not in EDGE_TAGS
    ]
    roots = [word for word in moved if after.heads[word] == ROOT]
    if len(roots) == 1 and any(before.heads[word] == ROOT for word in moved):
        word = roots[0]
    elif attached := [word for word in moved if after.heads[word] != ROOT]:
        extents = {word: wording.phrase_of(before, word, after.heads[word]) for word in attached}
        word = max(attached, key=lambda word: extents[word][1] - extents[word][0])
    else:
        return None
    phrases, _, sites = zip(
        *(t.deprels[word].rpartition("/") for t in (before, after)), strict=True
    )
    return Move(word, after.heads[word], set(phrases), set(sites))


def _move_code(tree: DependencyTree, move: Move) -> str:
    if move.head == ROOT:
        return "wrong-root"
    start = tree.extents[move.word][0]
    if "CC" in (tree.tags[move.word], *tree.tags[max(start - 1, 0) : start]):
        return "coordination"
    if move.phrases <= {"PP", "WHPP"}:
        return "pp-attachment"
    if move.phrases & _CLAUSES:
        return "clause-attachment"
    if move.sites <= _NOMINALS:
        return "np-structure"
    is_argument = move.phrases & _NOMINALS and move.sites & _CLAUSES
    return "verb-arity" if is_argument else "modifier-attachment"


def _describe(tree: ConstituencyTree, worst: Change | None, best: Change | None) -> tuple[str, str]:
    """The code and message for a mistake that leaves every word with its head."""
    lead = worst or best
    assert lead
    phrase, label = wording.quote(tree.forms, *lead.span), wording.gloss(lead.label)
    if worst and best and worst.span == best.span:
        return (
            "wrong-label",
            f"{phrase} is labelled {label}; {wording.gloss(best.label)} is likelier",
        )
    if not worst:
        code, message = "missing-phrase", f"{phrase} is probably {label}, but is not marked as one"
    elif best:
        better = f"{wording.quote(tree.forms, *best.span)} as {wording.gloss(best.label)}"
        code, message = "wrong-phrase", f"{phrase} is marked as {label}; {better} is likelier"
    else:
        code, message = "wrong-phrase", f"{phrase} is marked as {label}, but probably is not one"
    return "np-structure" if lead.label in _NOMINALS else code, message


def _mistagged(scored: ScoredParse, start: int, end: int) -> tuple[int, str] | None:
    """A verb taken for something else, or the reverse: the slips that wreck a parse."""
    for word in range(start, end):
        tag = scored.better_tag(word)
        if tag and tag.startswith("VB") != scored.tree.tags[word].startswith("VB"):
            return word, tag
    return None


def _is_fallback(tree: ConstituencyTree) -> bool:
    labels = [phrase.label for phrase in tree.constituents]
    return len(tree) > 2 and (labels == ["S"] or set(labels) <= {"X"})


def _as_fallback(tree: ConstituencyTree, changes: Sequence[Change]) -> Finding:
    removed, added = _sides(changes)
    return Finding(
        code="fallback-tree",
        start=0,
        end=len(tree),
        p_error=1,
        message="the parse is a flat list of words, which is what parsers write when they fail",
        evidence=[f"its {len(tree)} words are in no phrase smaller than the sentence"],
        remove=_brackets(removed),
        add=_brackets(added),
        attachments=list(range(len(tree.constituents))),
    )
