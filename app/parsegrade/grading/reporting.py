"""A judgement as results, in terms of the user's own trees."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from parsegrade.formats import brackets, conll
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.cases import Case, cases
from parsegrade.grading.combiner import Judgement
from parsegrade.grading.entries import Entry
from parsegrade.grading.findings.arcs import arc_findings
from parsegrade.grading.findings.phrases import phrase_findings
from parsegrade.grading.options import Options
from parsegrade.grading.repair import repair
from parsegrade.grading.results import Finding, GradedCandidate, Problem, Repair, Verdict
from parsegrade.grading.skeletons import skeleton
from parsegrade.signals.features import sigmoid
from parsegrade.syntax.ragged import mean_by
from parsegrade.syntax.schemes.detection import UNKNOWN
from parsegrade.syntax.sentences import Candidate
from parsegrade.syntax.trees import ConstituencyTree, DependencyTree


def report(
    entries: Sequence[Entry], judgement: Judgement, bundle: Bundle, options: Options
) -> None:
    """Fill in each entry's `graded`."""
    grades = judgement.grade.astype(np.float64).round(1).tolist()
    chances = judgement.p_correct.astype(np.float64).round(4).tolist()
    accept = options.accept
    if accept is None:
        accept = bundle.combiners[entries[0].kind, entries[0].author].accept
    for entry, case, scores in zip(entries, cases(judgement), _scores(judgement), strict=True):
        grade, p_correct = grades[case.index], chances[case.index]
        warnings = _warnings(entry, bundle)
        findings = [] if warnings else _findings(entry, case)
        if findings and findings[0].p_error == 1:
            p_correct = 0
        verdict: Verdict = "reject" if grade < options.reject else "review"
        fields = {
            "source": entry.candidate.source,
            "kind": entry.kind,
            "parse": entry.candidate.parse,
            "scheme": entry.candidate.scheme,
            "grade": grade,
            "p_correct": p_correct,
            "verdict": "review" if warnings else "accept" if p_correct >= accept else verdict,
            "scores": scores,
            "findings": findings,
            "warnings": warnings,
        } | _attachments(entry, case)
        if not warnings:
            fields |= _meaning(case)
            fields["skeleton"] = skeleton(case.tree, case.p_error)
            fields["repaired"] = _repaired(entry, case, grade) if options.repair else None
        entry.graded = GradedCandidate.model_validate(fields)


def report_invalid(candidate: Candidate) -> GradedCandidate:
    assert candidate.error
    error = Problem(code=candidate.error.code, message=candidate.error.message)
    return GradedCandidate(
        source=candidate.source, parse=candidate.parse, verdict="invalid", error=error
    )


def _scores(judgement: Judgement) -> list[dict[str, float]]:
    evidence = judgement.tables.evidence
    arcs = evidence.arcs
    columns = {
        name: 100 * mean_by(arcs.tree_of, sigmoid(-odds), len(arcs.trees))
        for name, odds in judgement.word_odds.items()
    }
    if evidence.semantic:
        columns["semantic"] = 100 * evidence.semantic.p_right
    if evidence.ensemble:
        columns["ensemble"] = evidence.ensemble.agreement
    table = np.array(list(columns.values()), np.float64).T.round(3).tolist()
    return [dict(zip(columns, row, strict=True)) for row in table]


def _warnings(entry: Entry, bundle: Bundle) -> list[Problem]:
    warnings, manifest = [], bundle.manifest
    if entry.candidate.scheme == UNKNOWN:
        cause = "the labels are of no scheme that the model knows"
        cure = "name the scheme, or train a bundle on a treebank in this one"
        warnings.append(_unreliable("unknown-scheme", cause, cure))
    if bundle.vocabulary.is_foreign(entry.forms):
        cause = f"the text does not look like the model's language ({manifest.language})"
        warnings.append(_unreliable("other-language", cause, "train a bundle for its language"))
    return warnings


def _unreliable(code: str, cause: str, cure: str) -> Problem:
    return Problem(code=code, message=f"{cause}, so the grade cannot be relied on; {cure}")


def _attachments(entry: Entry, case: Case) -> dict[str, Any]:
    tree, p_error = entry.candidate.tree, case.p_error
    if isinstance(tree, ConstituencyTree):
        phrases = zip(tree.constituents, p_error, strict=True)
        tagged = enumerate(zip(tree.forms, tree.tags, strict=True), start=1)
        return {
            "words": [{"id": n, "form": form, "tag": tag} for n, (form, tag) in tagged],
            "constituents": [
                {"label": label, "start": start, "end": end, "p_error": p}
                for (label, start, end), p in phrases
            ],
        }
    assert tree
    assert entry.conversion
    tags = tree.xpos if set(tree.tags) == {"_"} else tree.tags
    words = zip(tree.forms, tags, tree.heads, tree.deprels, entry.conversion.arc_of, strict=True)
    return {
        "words": [
            {"id": n, "form": f, "tag": t, "head": h + 1, "deprel": d, "p_error": p_error[arc]}
            for n, (f, t, h, d, arc) in enumerate(words, start=1)
        ]
    }


def _meaning(case: Case) -> dict[str, Any]:
    if not (semantic := case.evidence.semantic):
        return {}
    return {
        "rc": [conjunct._asdict() for conjunct in semantic.conjuncts(case.index)],
        "woodward": "accept" if semantic.decision(case.index) else "reject",
    }


def _findings(entry: Entry, case: Case) -> list[Finding]:
    """The likeliest first."""
    if isinstance(case.tree, ConstituencyTree):
        findings = phrase_findings(case, case.tree)
    else:
        assert entry.conversion
        findings = arc_findings(case, entry.conversion)
    return sorted(findings, key=lambda finding: (-finding.p_error, finding.start))


def _repaired(entry: Entry, case: Case, grade: float) -> Repair | None:
    if not (found := repair(case)):
        return None
    if isinstance(found.tree, DependencyTree):
        assert entry.conversion
        restored = entry.conversion.restore(found.tree)
        if restored == entry.conversion.original:
            return None
        parse = conll.rewrite(entry.candidate.parse, restored)
    else:
        parse = brackets.write_tree(replace(found.tree, tags=entry.tree.tags))
    return Repair(parse=parse, grade=round(min(max(grade + found.gain, 0), 100), 1))
