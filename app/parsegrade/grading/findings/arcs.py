"""Findings in a dependency tree."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from parsegrade.grading.findings import wording
from parsegrade.grading.findings.grouping import LIKELY, SUGGESTED, connected
from parsegrade.grading.results import Finding, Suggestion
from parsegrade.grading.scored import ScoredParse
from parsegrade.signals.anomaly.signal import AnomalyScores
from parsegrade.signals.semantic.signal import SemanticScores
from parsegrade.syntax.schemes.conversion import Conversion
from parsegrade.syntax.spanning import find_cycle
from parsegrade.syntax.trees import ROOT, DependencyTree, base_relation

_CODES = {
    "coordination": {"conj", "cc"},
    "clause-attachment": {"acl", "advcl", "ccomp", "xcomp", "csubj", "parataxis", "mark"},
    "verb-arity": {"nsubj", "obj", "iobj", "expl"},
    "np-structure": {"compound", "flat", "nummod", "amod", "det", "appos"},
}
_FUNCTION_WORDS = {"case", "mark", "cc", "aux", "cop", "det", "punct"}
_NEAR_TAGS = ({"NOUN", "PROPN", "X"}, {"PUNCT", "SYM"})


class Arc(NamedTuple):
    head: int
    label: str


def arc_findings(scored: ScoredParse, conversion: Conversion) -> list[Finding]:
    """`scored` is about `conversion.tree`; the findings are about the user's own."""
    tree = conversion.tree
    suspects = [word for word, p_error in enumerate(scored.p_error) if p_error >= LIKELY]
    better = _better_arcs(scored, suspects)
    groups = connected(suspects, _links(tree, suspects, better))
    findings = [_finding(scored, conversion, group, better) for group in groups]
    if conversion.original.heads.count(ROOT) > 1:
        findings.append(_several_roots(conversion.original))
    return findings


def _better_arcs(scored: ScoredParse, suspects: list[int]) -> dict[int, Arc]:
    if scored.evidence.batch.networks:
        return {
            word: Arc(ROOT if head == word else head, label)
            for word, head, label, chance in sorted(scored.alternatives, key=lambda a: a.chance)
            if chance >= SUGGESTED and scored.p_error[word] >= LIKELY
        }
    anomaly = scored.evidence.find(AnomalyScores)
    revisions = {word: anomaly and anomaly.revision(scored.first_row + word) for word in suspects}
    return {word: Arc(found.head, found.label) for word, found in revisions.items() if found}


def _links(
    tree: DependencyTree, suspects: list[int], better: dict[int, Arc]
) -> Iterator[tuple[int, int]]:
    first_to_move: dict[tuple[int, int], int] = {}
    for word in suspects:
        old = tree.heads[word]
        new = better[word].head if word in better else old
        if base_relation(tree.deprels[word]) in _FUNCTION_WORDS:
            yield word, new
        if new == old:
            continue
        yield word, first_to_move.setdefault((old, new), word)
        # The new head takes the place of this word, or of its old head.
        places = (old, tree.heads[old]) if old != ROOT else (old,)
        if new in better and better[new].head in places and better[new].head != tree.heads[new]:
            yield word, new


def _finding(
    scored: ScoredParse, conversion: Conversion, group: list[int], better: dict[int, Arc]
) -> Finding:
    tree, own = conversion.tree, conversion.original
    tags = {word: tag for word in group if (tag := _better_tag(scored, word))}

    def prominence(word: int) -> tuple[bool, bool, bool, float]:
        is_root = word in better and better[word].head == ROOT != tree.heads[word]
        is_content = base_relation(tree.deprels[word]) not in _FUNCTION_WORDS
        return word in tags, is_root, is_content, scored.p_error[word]

    main = max(group, key=prominence)
    word, arc = conversion.arc_of.index(main), better.get(main)
    reasons = scored.reasons(main, main)
    if (tree.heads, tree.deprels) != (own.heads, own.deprels):
        word, arc = _in_own_scheme(conversion, word, {w: better[w] for w in group if w in better})
    message = _message(own, word, arc)
    suggestion = Suggestion(word=word + 1, head=arc.head + 1, deprel=arc.label) if arc else None
    if tag := tags.get(main):
        message = f"{wording.mistagging(tree.forms[main], tree.tags[main], tag)}: {message}"
        if word == main:
            suggestion = (suggestion or Suggestion(word=word + 1)).model_copy(update={"tag": tag})
    start, end = wording.phrase_of(own, word, arc.head if arc else None)
    return Finding(
        code="wrong-tag" if tag else _code(scored, tree, main, better.get(main)),
        start=start,
        end=end,
        p_error=max(scored.p_error[member] for member in group),
        message=message,
        evidence=reasons,
        suggestion=suggestion,
        attachments=sorted(map(conversion.arc_of.index, group)),
    )


def _better_tag(scored: ScoredParse, word: int) -> str | None:
    tag = scored.better_tag(word)
    return None if any({tag, scored.tree.tags[word]} <= near for near in _NEAR_TAGS) else tag


def _in_own_scheme(
    conversion: Conversion, word: int, changes: dict[int, Arc]
) -> tuple[int, Arc | None]:
    """The arc of the user's tree that the changes alter: `word`'s, if they alter that."""
    tree, own = conversion.tree, conversion.original
    arcs = [changes.get(w, arc) for w, arc in enumerate(zip(tree.heads, tree.deprels, strict=True))]
    heads, deprels = zip(*arcs, strict=True)
    if find_cycle(heads):
        return word, None
    restored = conversion.restore(replace(tree, heads=heads, deprels=deprels))
    for other in (word, *range(len(own))):
        arc = Arc(restored.heads[other], restored.deprels[other])
        if arc != (own.heads[other], own.deprels[other]):
            return other, arc
    return word, None


def _message(tree: DependencyTree, word: int, arc: Arc | None) -> str:
    head = tree.heads[word]
    if arc and arc.head != head:
        return wording.reattachment(tree, word, arc.head)
    if head == ROOT:
        return f"'{tree.forms[word]}' is taken as the sentence's main word, which is doubtful"
    phrase, role = (
        wording.quote(tree.forms, *wording.phrase_of(tree, word, None)),
        tree.deprels[word],
    )
    verdict = f"; {wording.gloss(arc.label)} is likelier" if arc else ", which is doubtful"
    return f"{phrase} is attached to '{tree.forms[head]}' as {wording.gloss(role)}{verdict}"


def _code(scored: ScoredParse, tree: DependencyTree, word: int, arc: Arc | None) -> str:
    head, label = arc or Arc(tree.heads[word], tree.deprels[word])
    relations = {base_relation(tree.deprels[word]), base_relation(label)}
    if ROOT in (head, tree.heads[word]):
        return "wrong-root"
    if relations == {"punct"}:
        return "punctuation"
    if arc and head == tree.heads[word]:
        semantic = scored.evidence.find(SemanticScores)
        breaks_arity = semantic and semantic.breaks_arity(scored.first_row + word)
        changes_arity = len(relations & _CODES["verb-arity"]) == 1 and breaks_arity
        return "verb-arity" if changes_arity else "wrong-label"
    has_preposition = any(tree.deprels[child] == "case" for child in tree.children[word])
    if has_preposition and relations <= {"obl", "nmod"}:
        return "pp-attachment"
    return next((code for code in _CODES if relations & _CODES[code]), "modifier-attachment")


def _several_roots(tree: DependencyTree) -> Finding:
    roots = tree.children[ROOT]
    return Finding(
        code="several-roots",
        start=roots[0],
        end=roots[-1] + 1,
        p_error=1,
        message=f"the parse falls into {len(roots)} unconnected parts; a sentence has one main "
        f"word, and here both '{tree.forms[roots[0]]}' and '{tree.forms[roots[1]]}' are",
        evidence=[f"{len(roots)} words have head 0"],
        attachments=roots,
    )
