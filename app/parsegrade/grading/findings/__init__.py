"""Each likely mistake as one finding: what is wrong, why, and what would be better.

The findings' fixes and the repaired tree are one better tree, cut into parts and whole. Repair
gives all of it or, if the gain is in doubt, nothing.
"""

from parsegrade.grading.findings.arcs import arc_findings
from parsegrade.grading.findings.phrases import phrase_findings
from parsegrade.grading.repair import better_tree, written
from parsegrade.grading.results import Finding, Repair
from parsegrade.grading.scored import ScoredParse
from parsegrade.syntax.trees import ConstituencyTree, DependencyTree


def explain_errors(
    scored: ScoredParse, *, with_repair: bool
) -> tuple[list[Finding], Repair | None]:
    """The findings, the likeliest first and the minor ones last, and the better tree."""
    found = better_tree(scored)
    better = found.tree if found else scored.tree
    if isinstance(better, ConstituencyTree):
        findings = phrase_findings(scored, better)
    else:
        assert isinstance(better, DependencyTree)
        findings = arc_findings(scored, better)
    findings.sort(key=lambda finding: (finding.minor, -finding.p_error, finding.start))
    if not (with_repair and found and any(f.edits or f.remove or f.add for f in findings)):
        return findings, None
    is_broken = any(finding.p_error == 1 for finding in findings)
    if found.lead < scored.judgement.margin and not is_broken:
        return findings, None
    grade = round(min(max(scored.grade + found.gain, 0), 100), 1)
    return findings, Repair(parse=written(scored, better), grade=grade)
