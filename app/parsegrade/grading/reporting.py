"""A scored parse as a result, in terms of the user's own tree."""

from dataclasses import replace
from typing import Any

from parsegrade.formats import brackets, conll
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.checks import Unparsed
from parsegrade.grading.findings.arcs import arc_findings
from parsegrade.grading.findings.phrases import phrase_findings
from parsegrade.grading.options import Options
from parsegrade.grading.repair import repair
from parsegrade.grading.results import Finding, GradedCandidate, Problem, Repair, Verdict
from parsegrade.grading.scored import ScoredParse
from parsegrade.grading.skeletons import skeleton
from parsegrade.signals.semantic.signal import SemanticScores
from parsegrade.syntax.schemes.detection import UNKNOWN
from parsegrade.syntax.sentences import Candidate
from parsegrade.syntax.trees import ConstituencyTree, DependencyTree


def explain(scored: ScoredParse, bundle: Bundle, options: Options) -> GradedCandidate:
    candidate, warnings = scored.parse.candidate, _warnings(scored.parse.candidate, bundle)
    findings = [] if warnings else _findings(scored)
    p_correct = 0 if findings and findings[0].p_error == 1 else scored.p_correct
    accept = scored.judgement.accept if options.accept is None else options.accept
    verdict: Verdict = "reject" if scored.grade < options.reject else "review"
    fields = {
        "source": candidate.source,
        "kind": candidate.kind,
        "parse": candidate.parse,
        "scheme": candidate.scheme,
        "grade": scored.grade,
        "p_correct": p_correct,
        "verdict": "review" if warnings else "accept" if p_correct >= accept else verdict,
        "scores": scored.judgement.scores[scored.index],
        "findings": findings,
        "warnings": warnings,
    } | _attachments(scored)
    if not warnings:
        fields |= _meaning(scored)
        fields["skeleton"] = skeleton(scored.tree, scored.p_error)
        fields["repaired"] = _repaired(scored) if options.repair else None
    return GradedCandidate.model_validate(fields)


def explain_invalid(candidate: Candidate | Unparsed) -> GradedCandidate:
    assert isinstance(candidate, Candidate)
    error = Problem.of(candidate.error) if candidate.error else None
    return GradedCandidate(
        source=candidate.source, parse=candidate.parse, verdict="invalid", error=error
    )


def _warnings(candidate: Candidate, bundle: Bundle) -> list[Problem]:
    warnings, manifest = [], bundle.manifest
    if candidate.scheme == UNKNOWN:
        cause = "the labels are of no scheme that the model knows"
        cure = "name the scheme, or train a bundle on a treebank in this one"
        warnings.append(_unreliable("unknown-scheme", cause, cure))
    if bundle.vocabulary.is_foreign(candidate.forms):
        cause = f"the text does not look like the model's language ({manifest.language})"
        warnings.append(_unreliable("other-language", cause, "train a bundle for its language"))
    return warnings


def _unreliable(code: str, cause: str, cure: str) -> Problem:
    return Problem(code=code, message=f"{cause}, so the grade cannot be relied on; {cure}")


def _attachments(scored: ScoredParse) -> dict[str, Any]:
    p_error = scored.p_error
    if conversion := scored.parse.conversion:
        own = conversion.original
        tags = own.xpos if set(own.tags) == {"_"} else own.tags
        words = zip(own.forms, tags, own.heads, own.deprels, conversion.arc_of, strict=True)
        return {
            "words": [
                {"id": n, "form": f, "tag": t, "head": h + 1, "deprel": d, "p_error": p_error[arc]}
                for n, (f, t, h, d, arc) in enumerate(words, start=1)
            ]
        }
    tree = scored.parse.candidate.tree
    assert isinstance(tree, ConstituencyTree)
    tagged = enumerate(zip(tree.forms, tree.tags, strict=True), start=1)
    return {
        "words": [{"id": n, "form": form, "tag": tag} for n, (form, tag) in tagged],
        "constituents": [
            {"label": label, "start": start, "end": end, "p_error": p}
            for (label, start, end), p in zip(tree.constituents, p_error, strict=True)
        ],
    }


def _meaning(scored: ScoredParse) -> dict[str, Any]:
    if not (semantic := scored.evidence.find(SemanticScores)):
        return {}
    return {
        "rc": [conjunct._asdict() for conjunct in semantic.conjuncts(scored.index)],
        "woodward": "accept" if semantic.decision(scored.index) else "reject",
    }


def _findings(scored: ScoredParse) -> list[Finding]:
    """The likeliest first."""
    if isinstance(scored.tree, ConstituencyTree):
        findings = phrase_findings(scored, scored.tree)
    else:
        assert scored.parse.conversion
        findings = arc_findings(scored, scored.parse.conversion)
    return sorted(findings, key=lambda finding: (-finding.p_error, finding.start))


def _repaired(scored: ScoredParse) -> Repair | None:
    if not (found := repair(scored)):
        return None
    candidate, conversion = scored.parse.candidate, scored.parse.conversion
    if isinstance(found.tree, DependencyTree):
        assert conversion
        restored = conversion.restore(found.tree)
        if restored == conversion.original:
            return None
        parse = conll.rewrite(candidate.parse, restored)
    else:
        assert candidate.tree
        parse = brackets.write_tree(replace(found.tree, tags=candidate.tree.tags))
    return Repair(parse=parse, grade=round(min(max(scored.grade + found.gain, 0), 100), 1))
