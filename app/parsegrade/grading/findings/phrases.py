"""Findings in a constituency tree."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from parsegrade.grading.findings import wording
from parsegrade.grading.findings.grouping import LIKELY, connected
from parsegrade.grading.results import Finding, Suggestion
from parsegrade.grading.scored import Alternative, ScoredParse
from parsegrade.syntax.bracketing import Span, best_bracketing, crosses
from parsegrade.syntax.heads import find_heads, lexicalise
from parsegrade.syntax.spans import EDGE_TAGS, trimmed_spans
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Constituent, DependencyTree

_PLAUSIBLE = 0.3
"""The least chance of a missing phrase that helps to explain a doubtful one."""

_CLAUSES = {"S", "SBAR", "SQ", "SBARQ", "SINV", "VP", "RRC"}
_NOMINALS = {"NP", "NML", "NX", "QP", "WHNP"}


class Change(NamedTuple):
    """A phrase to remove, if it has a `position` in the tree, or else to add."""

    span: Span
    label: str
    chance: float
    position: int | None = None


class Move(NamedTuple):
    word: int
    head: int
    phrases: set[str]
    """The labels of what moves, before and after."""
    sites: set[str]
    """The labels of the phrases that it leaves and joins."""


def phrase_findings(scored: ScoredParse, tree: ConstituencyTree) -> list[Finding]:
    if _is_fallback(tree):
        return [_fallback(tree)]
    missing = _compatible([rival for rival in scored.alternatives if rival.chance >= _PLAUSIBLE])
    if max(scored.p_error, default=0) < LIKELY and all(m.chance < LIKELY for m in missing):
        return []
    spans = [(first, last + 1) for first, last in trimmed_spans(tree)]
    doubtful = [
        Change(spans[index], tree.constituents[index].label, p_error, index)
        for index, p_error in enumerate(scored.p_error)
        if p_error >= _PLAUSIBLE
    ]
    changes = [*doubtful, *missing]
    groups = connected(changes, _links(changes))
    likely = (group for group in groups if max(change.chance for change in group) >= LIKELY)
    return [_finding(scored, tree, spans, group) for group in likely]


def _compatible(rivals: Sequence[Alternative]) -> list[Change]:
    changes = [Change((first, last + 1), label, chance) for first, last, label, chance in rivals]
    if len(changes) < 2:
        return changes
    kept = set(best_bracketing({c.span: c.chance for c in sorted(changes, key=lambda c: c.chance)}))
    return [change for change in changes if change.span in kept]


def _links(changes: Sequence[Change]) -> Iterator[tuple[Change, Change]]:
    """A misplaced phrase stretches or shortens every bracket that ends, or starts, with it."""
    for one, other in combinations(changes, 2):
        shares_edge = one.span[0] == other.span[0] or one.span[1] == other.span[1]
        if shares_edge or crosses(one.span, other.span):
            yield one, other


def _finding(
    scored: ScoredParse, tree: ConstituencyTree, spans: list[Span], group: list[Change]
) -> Finding:
    removed = [change for change in group if change.position is not None]
    added = [change for change in group if change.position is None]
    worst, best = (max(side, key=lambda c: c.chance, default=None) for side in (removed, added))
    lead = worst or best
    assert lead
    suggestion = (
        Suggestion(label=best.label, start=best.span[0], end=best.span[1]) if best else None
    )
    headed = find_heads(tree)
    before = headed.dependencies
    # A new label can change what the head rules choose, but moves nothing.
    regroups = scored.evidence.batch.networks and {c.span for c in removed} != {
        c.span for c in added
    }
    if regroups and (move := _main_move(before, _revised(tree, spans, group))):
        start, end = wording.phrase_of(before, move.word, move.head)
        code, message = _move_code(before, move), wording.reattachment(before, move.word, move.head)
        target = {"word": move.word + 1, "head": move.head + 1}
        suggestion = (suggestion or Suggestion()).model_copy(update=target)
        word: int | None = move.word
    else:
        (start, end), (code, message) = lead.span, _describe(tree, worst, best)
        word = None if lead.position is None else headed.head_words[lead.position]
    if mistagged := _mistagged(
        scored, min(c.span[0] for c in group), max(c.span[1] for c in group)
    ):
        word, tag = mistagged
        code, suggestion = "wrong-tag", Suggestion(word=word + 1, tag=tag)
        message = f"{wording.mistagging(tree.forms[word], tree.tags[word], tag)}: {message}"
    reasons = scored.reasons(lead.position, word)
    if best:
        phrase = wording.quote(tree.forms, *best.span)
        reasons.append(
            f"{phrase} is {wording.gloss(best.label)} with a chance of {best.chance:.0%}"
        )
    return Finding(
        code=code,
        start=start,
        end=end,
        p_error=round(max(change.chance for change in group), 4),
        message=message,
        evidence=reasons,
        suggestion=suggestion,
        attachments=[
            own
            for own, position in enumerate(scored.parse.restyling.phrase_of)
            if any(position == change.position for change in removed)
        ],
    )


def _revised(tree: ConstituencyTree, spans: list[Span], group: list[Change]) -> DependencyTree:
    """The head-argument pairs once a group's changes are made."""
    gone = {change.position for change in group}
    added = [Constituent(c.label, *c.span) for c in group if c.position is None]
    kept = [
        Constituent(phrase.label, *span)
        for index, (phrase, span) in enumerate(zip(tree.constituents, spans, strict=True))
        if index not in gone and not any(crosses(span, new[1:]) for new in added)
    ]
    phrases = sorted([*added, *kept], key=lambda phrase: (phrase.start, -phrase.end))
    return lexicalise(ConstituencyTree(tree.forms, tree.tags, tuple(phrases)))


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


def _fallback(tree: ConstituencyTree) -> Finding:
    return Finding(
        code="fallback-tree",
        start=0,
        end=len(tree),
        p_error=1,
        message="the parse is a flat list of words, which is what parsers write when they fail",
        evidence=[f"its {len(tree)} words are in no phrase smaller than the sentence"],
        attachments=list(range(len(tree.constituents))),
    )
