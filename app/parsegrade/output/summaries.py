"""What a format with room for one parse and one remark shows of an assessment."""

import json

from parsegrade.grading.results import Assessment, GradedCandidate
from parsegrade.syntax.trees import Kind


def shown_candidate(assessment: Assessment, kind: Kind | None = None) -> GradedCandidate:
    """The best of that kind if there is one; else the best; else the first, which is invalid."""
    best = assessment.best_candidate
    if best is None:
        return next(iter(assessment.candidates), GradedCandidate(parse="", verdict="invalid"))
    if kind in (None, best.kind):
        return best
    of_kind = (c for c in assessment.candidates if c.kind == kind and c.grade is not None)
    return max(of_kind, key=lambda candidate: candidate.grade or 0, default=best)


def main_remark(candidate: GradedCandidate) -> str:
    """Its error; else why its grade is unreliable; else its likeliest mistake."""
    if candidate.error:
        return candidate.error.message
    if candidate.warnings:
        return candidate.warnings[0].message
    finding = max(candidate.findings, key=lambda finding: finding.p_error, default=None)
    return finding.message if finding else ""


def meta_text(assessment: Assessment) -> str | None:
    return None if assessment.meta is None else json.dumps(assessment.meta, ensure_ascii=False)


def answers_text(candidate: GradedCandidate) -> str | None:
    answers = [answer.model_dump() for answer in candidate.queries]
    return json.dumps(answers, ensure_ascii=False) if answers else None
