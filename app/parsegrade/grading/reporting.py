"""A scored parse as a result, in terms of the user's own tree."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.grading.checks import Unparsed
from parsegrade.grading.findings import explain_errors
from parsegrade.grading.findings.arc_fixes import changed
from parsegrade.grading.options import Options
from parsegrade.grading.queries import answer
from parsegrade.grading.reliability import Doubts
from parsegrade.grading.results import GradedCandidate, Problem
from parsegrade.grading.scored import ScoredParse
from parsegrade.grading.skeletons import skeleton
from parsegrade.grading.verdicts import RECALIBRATE, decide
from parsegrade.signals.semantic.conjuncts import UNSTATED
from parsegrade.signals.semantic.signal import SemanticScores
from parsegrade.syntax.offsets import Offsets, word_offsets
from parsegrade.syntax.sentences import Candidate, Query
from parsegrade.syntax.trees import ConstituencyTree, DependencyTree

_OTHER_CONVENTION = 0.25
"""The least `p_error` of an arc in another analysis than the networks'. About this share of them
are wrong even by the older guidelines that a parser was trained on."""


class Context(NamedTuple):
    """What all the candidates of a sentence share."""

    text: str
    queries: Sequence[Query]
    options: Options


def explain(
    scored: ScoredParse,
    rival: ScoredParse | None,
    doubts: Doubts,
    context: Context,
) -> GradedCandidate:
    """`rival` is the parse as another scheme reads it."""
    candidate = scored.parse.candidate
    offsets = word_offsets(candidate.forms, context.text)
    fields: dict[str, Any] = {
        "source": candidate.source,
        "kind": candidate.kind,
        "parse": candidate.parse,
        "scheme": candidate.scheme,
        "grade": scored.grade,
        "p_correct": scored.p_correct,
        "verdict": "review",
        "scores": scored.judgement.scores[scored.index],
    } | _attachments(scored, offsets)
    if context.queries:
        fields["queries"] = answer(context.queries, scored, offsets)
    if not doubts.are_grave:
        fields |= _meaning(scored) | _verdict(scored, rival, context)
        fields["skeleton"] = skeleton(scored.tree, scored.p_error)
    fields["warnings"] = list(map(Problem.of, doubts.warnings + fields.get("warnings", [])))
    return GradedCandidate.model_validate(fields)


def explain_invalid(candidate: Candidate | Unparsed) -> GradedCandidate:
    assert isinstance(candidate, Candidate)
    error = Problem.of(candidate.error) if candidate.error else None
    return GradedCandidate(
        source=candidate.source, parse=candidate.parse, verdict="invalid", error=error
    )


def _verdict(scored: ScoredParse, rival: ScoredParse | None, context: Context) -> dict[str, Any]:
    findings, repaired = explain_errors(scored, with_repair=context.options.repair)
    worst = max((finding.p_error for finding in findings if not finding.minor), default=0)
    verdict, warning = decide(scored, context.options, worst)
    warnings = [warning] if warning else []
    if rival and worst < 1 and (other := decide(rival, context.options, worst).verdict) != verdict:
        read, fits = scored.parse.candidate.scheme, rival.parse.candidate.scheme
        cause = f"the tree was read as {read}; it also fits {fits}, with the verdict `{other}`"
        warnings.append(
            ParsegradeError("ambiguous-scheme", f"{cause}; name the scheme to settle it")
        )
    if context.queries and "queries" not in scored.judgement.combiner.stages:
        cause = "the model is not calibrated for queries, so their arcs' chances are multiplied"
        warnings.append(ParsegradeError("not-calibrated", f"{cause}; {RECALIBRATE}"))
    return {
        "verdict": verdict,
        "findings": findings,
        "repaired": repaired,
        "warnings": warnings,
    } | ({"p_correct": 0} if worst == 1 else {})


def _attachments(scored: ScoredParse, offsets: Sequence[Offsets | None]) -> dict[str, Any]:
    p_error, tree = scored.p_error, scored.parse.candidate.tree
    places = enumerate((each or (None, None) for each in offsets), start=1)
    if conversion := scored.parse.conversion:
        own = conversion.original
        if conversion.scheme == "ud" and conversion.literal:
            p_error = _with_conventions(p_error, conversion.literal, conversion.tree)
        tags = own.xpos if set(own.tags) == {"_"} else own.tags
        words = zip(places, own.forms, tags, own.heads, own.deprels, conversion.arc_of, strict=True)
        return {
            "words": [
                {
                    "id": n,
                    "form": form,
                    "tag": tag,
                    "head": head + 1,
                    "deprel": deprel,
                    "p_error": p_error[arc],
                    "start_char": start,
                    "end_char": end,
                }
                for (n, (start, end)), form, tag, head, deprel, arc in words
            ]
        }
    assert isinstance(tree, ConstituencyTree)
    phrase_of = scored.parse.restyling.phrase_of
    return {
        "words": [
            {"id": n, "form": form, "tag": tag, "start_char": start, "end_char": end}
            for (n, (start, end)), form, tag in zip(places, tree.forms, tree.tags, strict=True)
        ],
        "constituents": [
            {"label": label, "start": start, "end": end, "p_error": 0 if n is None else p_error[n]}
            for (label, start, end), n in zip(tree.constituents, phrase_of, strict=True)
        ],
    }


def _with_conventions(
    p_error: list[float], literal: DependencyTree, restated: DependencyTree
) -> list[float]:
    raised = set(changed(literal, restated))
    return [max(p, _OTHER_CONVENTION) if arc in raised else p for arc, p in enumerate(p_error)]


def _meaning(scored: ScoredParse) -> dict[str, Any]:
    if not (semantic := scored.evidence.find(SemanticScores)):
        return {}
    index, facts = scored.index, scored.judgement.facts
    rc = [conjunct._asdict() for conjunct in semantic.conjuncts(index)]
    for n, (fields, conjunct) in enumerate(
        zip(rc, semantic.conjunctions[index].conjuncts, strict=True)
    ):
        fields["word"] = conjunct.naming[0] + 1
        fields["arg_words"] = [None if word == UNSTATED else word + 1 for word in conjunct.args]
        fields["p_correct"] = facts.p_conjuncts[index][n] if facts else None
    return {
        "rc": rc,
        "p_rc_correct": facts.p_rc_correct[index] if facts else None,
        "woodward": "accept" if semantic.decision(index) else "reject",
    }
