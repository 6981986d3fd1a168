"""Findings in a dependency tree."""

from dataclasses import dataclass, replace
from functools import cached_property

from parsegrade.grading.findings import wording
from parsegrade.grading.findings.arc_fixes import FUNCTION_WORDS, Fix, applied, changed, fixes
from parsegrade.grading.findings.grouping import PLAUSIBLE
from parsegrade.grading.findings.meaning import is_minor
from parsegrade.grading.impossible import Clash, clashes
from parsegrade.grading.repair import LIKELY
from parsegrade.grading.results import Edit, Finding, Suggestion
from parsegrade.grading.scored import ScoredParse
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
_NEAR_TAGS = ({"NOUN", "PROPN", "X"}, {"PUNCT", "SYM"})


def arc_findings(scored: ScoredParse, better: DependencyTree) -> list[Finding]:
    """`scored` and `better` are about the converted tree; the findings are about the user's own."""
    conversion, found = scored.parse.conversion, clashes(scored.parse)
    assert conversion
    doubted = [word for word, p_error in enumerate(scored.p_error) if p_error >= LIKELY]
    roots = conversion.original.children[ROOT]
    certain = [each.words for each in found] + [roots] * (len(roots) > 1)
    if not (doubted or certain or better is not scored.tree):
        return []
    arcs = [[conversion.arc_of[word] for word in words] for words in certain]
    doubted += (arc for each in arcs for arc in each)
    together = [(each[0], arc) for each in arcs for arc in each]
    explainer = _Explainer(scored, conversion, better, found)
    parts = fixes(conversion, better, explainer.own_better, doubted, together)
    if len(roots) > 1:  # Without the one root, no other fix would give a tree.
        first = next(fix for fix in parts if conversion.arc_of[roots[0]] in fix.arcs)
        parts = [explainer.including(fix, first) for fix in parts]
    parts = list(filter(explainer.is_worth_telling, parts))
    rest = {word for word, p_error in enumerate(scored.p_error) if p_error >= PLAUSIBLE}
    rest.difference_update(*(fix.arcs for fix in parts))
    findings = []
    for fix in parts:
        rest -= (entangled := {word for word in rest if explainer.touches(word, fix)})
        findings.append(explainer.finding(fix, entangled))
    return findings


@dataclass(frozen=True)
class _Explainer:
    scored: ScoredParse
    conversion: Conversion
    better: DependencyTree
    clashes: list[Clash]

    @cached_property
    def own_better(self) -> DependencyTree:
        return self.conversion.restore(self.better)

    @cached_property
    def _changed(self) -> set[int]:
        return set(changed(self.conversion.tree, self.better))

    def including(self, fix: Fix, other: Fix) -> Fix:
        own, edits = self.conversion.original, sorted({*fix.edits, *other.edits})
        is_tree = not find_cycle(applied(own, self.own_better, edits).heads)
        return fix._replace(edits=edits if is_tree else changed(own, self.own_better))

    def is_worth_telling(self, fix: Fix) -> bool:
        """A change that the user's scheme cannot express is a doubt about our conversion."""
        is_certain = self._clash(fix) or self._joins_roots(fix)
        return bool(fix.edits or is_certain or self._changed.isdisjoint(fix.arcs))

    def touches(self, word: int, fix: Fix) -> bool:
        """Is its arc the next above or below one of the fix's, before the fix or after it?"""
        trees = self.conversion.tree, self.better
        return any(t.heads[word] == arc or t.heads[arc] == word for t in trees for arc in fix.arcs)

    def finding(self, fix: Fix, entangled: set[int]) -> Finding:
        scored, tree, own = self.scored, self.conversion.tree, self.conversion.original
        tags = {word: tag for word in fix.arcs if (tag := self._better_tag(word))}
        main = max(fix.arcs, key=lambda arc: self._prominence(arc, arc in tags))
        word = self._own_word(fix, main)
        edits = [
            Edit(word=n + 1, head=self.own_better.heads[n] + 1, deprel=self.own_better.deprels[n])
            for n in sorted(fix.edits, key=lambda n: n != word)
        ]
        suggestion = Suggestion(**edits[0].model_dump()) if edits else None
        head = edits[0].head - 1 if edits else None
        code, message = self._code(fix, main, word), _message(own, word, suggestion)
        if tag := tags.get(main):
            code, message = "wrong-tag", f"{wording.mistagging(tree, main, tag)}: {message}"
            if word == main:
                suggestion = suggestion or Suggestion(word=word + 1)
                suggestion.tag = tag
        fixed = applied(tree, self.better, fix.arcs)
        # A verb that was taken for a noun makes no conjunct until its tag is mended too.
        governed = (n for n in fix.arcs if base_relation(fixed.deprels[n]) in _CODES["verb-arity"])
        tags |= {
            fixed.heads[n]: "VERB" for n in governed if self._is_taken_for_verb(fixed.heads[n])
        }
        fixed = replace(fixed, tags=tuple(tags.get(n, old) for n, old in enumerate(tree.tags)))
        start, end = wording.phrase_of(own, word, head)
        finding = Finding(
            code=code,
            start=start,
            end=end,
            p_error=max(scored.p_error[arc] for arc in fix.arcs),
            message=message,
            evidence=self._evidence(main, head),
            suggestion=suggestion,
            edits=edits,
            minor=self._moves_only_marks(fix)
            or is_minor(scored, fixed if edits or tags else None, fix.arcs),
            attachments=sorted(map(self.conversion.arc_of.index, {*fix.arcs, *entangled})),
        )
        return self._if_certain(finding, fix)

    def _if_certain(self, finding: Finding, fix: Fix) -> Finding:
        own = self.conversion.original
        if self._joins_roots(fix):
            words, code = own.children[ROOT], "several-roots"
            first, second = (wording.name(own.forms, word) for word in words[:2])
            cause = (
                f"the parse falls into {len(words)} unconnected parts; a sentence has one main "
                f"word, and here both {first} and {second} are"
            )
        elif clash := self._clash(fix):
            words, head = clash.words, wording.name(own.forms, clash.head)
            names = " and ".join(wording.name(own.forms, word) for word in words)
            code, cause = "verb-arity", f"{head} has {len(words)} {clash.role}, {names}"
            if clash.role == "root":
                code, cause = finding.code, f"{names} is labelled as the root, but has a head"
        else:
            return finding
        message = f"{cause}: {finding.message}" if finding.edits else cause
        extent = {"start": min(words[0], finding.start), "end": max(words[-1] + 1, finding.end)}
        certain = {"code": code, "message": message, "p_error": 1.0, "minor": False}
        return finding.model_copy(update=extent | certain)

    def _clash(self, fix: Fix) -> Clash | None:
        return next(
            (c for c in self.clashes if self.conversion.arc_of[c.words[0]] in fix.arcs), None
        )

    def _joins_roots(self, fix: Fix) -> bool:
        roots = self.conversion.original.children[ROOT]
        return len(roots) > 1 and self.conversion.arc_of[roots[0]] in fix.arcs

    def _better_tag(self, word: int) -> str | None:
        tag, given = self.scored.better_tag(word), self.conversion.tree.tags[word]
        return None if any({tag, given} <= near for near in _NEAR_TAGS) else tag

    def _moves_only_marks(self, fix: Fix) -> bool:
        trees = self.conversion.original, self.own_better
        return {tree.deprels[word] for tree in trees for word in fix.edits} == {"punct"}

    def _is_taken_for_verb(self, word: int) -> bool:
        networks = self.scored.evidence.batch.networks
        return bool(networks and networks.best_tags[self.scored.first_row + word] == "VERB")

    def _prominence(self, arc: int, is_mistagged: bool) -> tuple[bool, bool, bool, bool, float]:
        tree = self.conversion.tree
        is_root = self.better.heads[arc] == ROOT != tree.heads[arc]
        is_content = base_relation(tree.deprels[arc]) not in FUNCTION_WORDS
        chances = (each.chance for each in self.scored.alternatives if each.row == arc)
        sureness = self.scored.p_error[arc] + max(chances, default=0)
        return arc in self._changed, is_mistagged, is_root, is_content, sureness

    def _own_word(self, fix: Fix, main: int) -> int:
        """The word of the user's tree that the finding speaks of: one that the fix changes."""
        own, word = self.conversion.original, self.conversion.arc_of.index(main)
        if word in fix.edits or not fix.edits:
            return word
        return max(
            fix.edits, key=lambda n: (own.heads[n] != self.own_better.heads[n], -abs(n - word))
        )

    def _code(self, fix: Fix, main: int, word: int) -> str:
        tree, own, new = self.conversion.tree, self.conversion.original, self.own_better
        relations = {base_relation(tree.deprels[main]), base_relation(self.better.deprels[main])}
        moves = [n for n in fix.edits if own.heads[n] != new.heads[n]]
        if any(new.heads[n] == ROOT for n in moves) or (own.heads[word] == ROOT and not fix.edits):
            return "wrong-root"
        if relations == {"punct"} or self._moves_only_marks(fix):
            return "punctuation"
        if fix.edits and not moves:
            semantic = self.scored.evidence.find(SemanticScores)
            breaks_arity = semantic and semantic.breaks_arity(self.scored.first_row + main)
            changes_arity = len(relations & _CODES["verb-arity"]) == 1 and breaks_arity
            return "verb-arity" if changes_arity else "wrong-label"
        has_preposition = any(tree.deprels[child] == "case" for child in tree.children[main])
        if has_preposition and relations <= {"obl", "nmod"}:
            return "pp-attachment"
        return next((code for code in _CODES if relations & _CODES[code]), "modifier-attachment")

    def _evidence(self, main: int, own_head: int | None) -> list[str]:
        """A head is named only if the user's scheme has the same one."""
        head, rival = self.better.heads[main], None
        if main in self._changed:
            rival = main, main if head == ROOT else head, self.better.deprels[main]
        moves = head == own_head and head != self.conversion.tree.heads[main]
        return self.scored.reasons(main, rival, main, head if moves else None)


def _message(tree: DependencyTree, word: int, better: Suggestion | None) -> str:
    head = tree.heads[word]
    if better and better.head is not None and better.head - 1 != head:
        return wording.reattachment(tree, word, better.head - 1)
    if head == ROOT and not better:
        name = wording.name(tree.forms, word)
        return f"{name} is taken as the sentence's main word, which is doubtful"
    phrase = wording.quote(tree.forms, *wording.phrase_of(tree, word, None))
    place = (
        "is the main word," if head == ROOT else f"is attached to {wording.name(tree.forms, head)}"
    )
    verdict = (
        f"; {wording.gloss(better.deprel or '')} is likelier" if better else ", which is doubtful"
    )
    return f"{phrase} {place} as {wording.gloss(tree.deprels[word])}{verdict}"
