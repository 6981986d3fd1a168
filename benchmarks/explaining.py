"""How often findings are right, and how much repair adds. Where gold is older, on stable arcs."""

import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.models import load
from benchmarks.runs import read_run, stable_arcs
from benchmarks.tables import data_and_model, interval, publish, table
from parsegrade import Options
from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.edits import take_fix
from parsegrade.evaluation.outcomes import Outcome, Outcomes, judge
from parsegrade.formats.reading import read_candidate
from parsegrade.formats.treebanks import read_trees
from parsegrade.grading.results import Finding, GradedCandidate
from parsegrade.syntax.accuracy import match, wrong_attachments
from parsegrade.syntax.trees import ROOT, Tree
from parsegrade.syntax.words import fold

RUNS = (
    "udpipe1-ewt.gum-dev",
    "stanza-1.0.ewt-test",
    "conll18-hitscir.ewt-test",
    "bllip.wsj-dev",
    "inorder-bert.mctb-even",
)
_NAMED_HEAD = re.compile(r"^'(.+?)' fits better|suits '(.+?)' better|prefers it under '(.+)', with")

Stable = Sequence[NDArray[np.bool_]] | None


class Counts(NamedTuple):
    findings: int
    on_errors: int
    cured: int
    errors: int
    errors_found: int


def fixed(finding: Finding, graded: GradedCandidate) -> Tree | None:
    if finding.edits or finding.remove or finding.add:
        return read_candidate(take_fix(graded.parse, finding, graded)).tree
    return None


def is_golds(finding: Finding, outcome: Outcome) -> bool:
    """The main word gets gold's arc; or gold has each added phrase, and none that is removed."""
    if (tree := fixed(finding, outcome.graded)) is None:
        return False
    if finding.edits:
        return not wrong_attachments(tree, outcome.gold)[finding.edits[0].word - 1]
    before, after = outcome.match, match(tree, outcome.gold)
    gained, grown = after.matched - before.matched, after.proposed - before.proposed
    return gained == len(finding.add) and (gained, grown) != (0, 0)


def finding_counts(outcome: Outcome, stable: NDArray[np.bool_] | None) -> Counts:
    flags = enumerate(wrong_attachments(outcome.tree, outcome.gold))
    wrong = {n for n, flag in flags if flag and (stable is None or stable[n])}
    findings = outcome.graded.findings
    if stable is not None:
        findings = [finding for finding in findings if stable[finding.attachments].any()]
    # A finding that a phrase is missing points at no attachment, and is right if gold has it.
    real = [
        finding
        for finding in findings
        if wrong.intersection(finding.attachments)
        or (not finding.attachments and is_golds(finding, outcome))
    ]
    found = wrong.intersection(index for finding in findings for index in finding.attachments)
    cured = sum(is_golds(finding, outcome) for finding in real)
    return Counts(len(findings), len(real), cured, len(wrong), len(found))


def repair_counts(outcome: Outcome, stable: NDArray[np.bool_] | None) -> list[tuple[int, int]]:
    """Before and after: twice the right attachments, and those of parse and gold together."""
    repaired = outcome.graded.repaired
    trees = outcome.tree, read_candidate(repaired.parse).tree if repaired else outcome.tree
    if stable is None:
        matches = (match(tree, outcome.gold) for tree in trees)
        return [(2 * each.matched, each.proposed + each.expected) for each in matches]
    right = (~np.array(wrong_attachments(tree, outcome.gold)) for tree in trees)
    return [(int(each[stable].sum()), int(stable.sum())) for each in right]


def row(outcomes: Outcomes, stable: Stable) -> list[str]:
    pairs = list(zip(outcomes.parses, stable or [None] * len(outcomes), strict=True))
    counts = np.array([finding_counts(*pair) for pair in pairs])
    repairs = np.array([repair_counts(*pair) for pair in pairs])

    def gain(chosen: np.ndarray) -> float:
        right, total = repairs[chosen].sum(axis=0).T
        return float(np.diff(100 * right / total)[0])

    shares = (
        interval(lambda i, a=a, b=b: 100 * counts[i, a].sum() / counts[i, b].sum(), len(counts), 0)
        for a, b in ((1, 0), (4, 3), (2, 1))
    )
    return [*shares, interval(gain, len(pairs), 2)]


def soundness(graded: Sequence[GradedCandidate]) -> str:
    trees, heads = [], []
    for candidate in graded:
        for finding in candidate.findings:
            try:
                if tree := fixed(finding, candidate):
                    trees.append(tree.kind == "constituency" or tree.heads.count(ROOT) == 1)
            except ParsegradeError:
                trees.append(False)
            head = finding.suggestion and finding.suggestion.head
            suggested = head and candidate.words[head - 1].form
            for found in filter(None, map(_NAMED_HEAD.search, finding.evidence)):
                heads.append(bool(suggested) and fold(found[found.lastindex]) == fold(suggested))
    return (
        f"Of {len(trees):,} fixes, {sum(trees):,} give a tree. Of {len(heads):,} lines of evidence "
        f"that name a better head, {sum(heads):,} name the suggested one."
    )


def main() -> None:
    logging.disable(logging.WARNING)
    data, model = data_and_model()
    assessor, rows, graded = load(model), [], []
    for name in RUNS:
        outcomes = judge(assessor, read_run(data, name), Options(repair=True))
        graded += (outcome.graded for outcome in outcomes.parses)
        rows.append([f"`{name}`", *row(outcomes, None)])
        if stable := stable_arcs(data, name, (outcome.gold for outcome in outcomes.parses)):
            rows.append(["The same, stable arcs", *row(outcomes, stable)])
    golds = assessor.assess(read_trees(data / "treebanks" / "ewt-test.conllu.xz"))
    doubted = np.mean([any(not f.minor for f in each.candidates[0].findings) for each in golds])
    header = ["File", "On a real error, %", "Errors found, %", "Fix is gold's, %", "Repair adds"]
    note = f"Of the gold trees of `ewt-test`, {doubted:.0%} have a finding that is not minor."
    publish("accuracy", "explaining", table(header, rows), f"{soundness(graded)} {note}")


if __name__ == "__main__":
    main()
