"""Each likely mistake as one finding: what is wrong, why, and what would be better."""

from parsegrade.grading.findings.arcs import arc_findings
from parsegrade.grading.findings.phrases import phrase_findings
from parsegrade.grading.repair import best_tree, written
from parsegrade.grading.results import Finding, Repair
from parsegrade.grading.scored import ScoredParse
from parsegrade.syntax.trees import ConstituencyTree


def explain_errors(
    scored: ScoredParse, *, with_repair: bool
) -> tuple[list[Finding], Repair | None]:
    """The findings, the likeliest first, and the better tree."""
    if isinstance(scored.tree, ConstituencyTree):
        findings = phrase_findings(scored, scored.tree)
    else:
        assert scored.parse.conversion
        findings = arc_findings(scored, scored.parse.conversion)
    findings.sort(key=lambda finding: (-finding.p_error, finding.start))
    return findings, _repaired(scored) if with_repair else None


def _repaired(scored: ScoredParse) -> Repair | None:
    found = best_tree(scored.tree, scored.p_error, scored.alternatives, scored.judgement.margin)
    if not found or (parse := written(scored, found.tree)) == written(scored, scored.tree):
        return None
    return Repair(parse=parse, grade=round(min(max(scored.grade + found.gain, 0), 100), 1))
