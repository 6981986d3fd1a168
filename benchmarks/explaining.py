"""How often findings are right, and how much repair adds."""

import numpy as np

from benchmarks.runs import read_run
from benchmarks.tables import data_folder, interval, print_table
from parsegrade import Assessor, Options
from parsegrade.evaluation.outcomes import Outcome, Outcomes, judge
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.results import Suggestion
from parsegrade.syntax.accuracy import match, wrong_attachments
from parsegrade.syntax.heads import lexicalise
from parsegrade.syntax.trees import DependencyTree, Tree, base_relation

RUNS = (
    "udpipe1-ewt.gum-dev",
    "stanza-1.0.ewt-test",
    "conll18-hitscir.ewt-test",
    "bllip.wsj-dev",
    "inorder-bert.mctb-even",
)


def is_gold(suggestion: Suggestion | None, gold: Tree) -> bool:
    if suggestion is None:
        return False
    if suggestion.head is not None:
        arcs, word = (
            gold if isinstance(gold, DependencyTree) else lexicalise(gold),
            suggestion.word - 1,
        )
        label = base_relation(suggestion.deprel or arcs.deprels[word])
        return (suggestion.head - 1, label) == (arcs.heads[word], base_relation(arcs.deprels[word]))
    if suggestion.tag:
        return gold.tags[suggestion.word - 1] == suggestion.tag
    words = gold.forms[suggestion.start : suggestion.end]
    return any(
        label == suggestion.label
        and start <= suggestion.start
        and suggestion.end <= end
        and sum(map(str.isalnum, "".join(gold.forms[start:end])))
        == sum(map(str.isalnum, "".join(words)))
        for label, start, end in gold.constituents
    )


def finding_counts(outcome: Outcome) -> tuple[int, ...]:
    """Findings; those on a real error; of those, with gold's suggestion; errors; errors found."""
    wrong = {i for i, flag in enumerate(wrong_attachments(outcome.tree, outcome.gold)) if flag}
    findings = outcome.graded.findings
    # A finding that a phrase is missing points at no attachment, and is right if gold has it.
    real = [
        finding
        for finding in findings
        if wrong.intersection(finding.attachments)
        or (not finding.attachments and is_gold(finding.suggestion, outcome.gold))
    ]
    found = wrong.intersection(index for finding in findings for index in finding.attachments)
    cured = sum(is_gold(finding.suggestion, outcome.gold) for finding in real)
    return len(findings), len(real), cured, len(wrong), len(found)


def findings_row(outcomes: Outcomes) -> list[str]:
    counts = np.array([finding_counts(outcome) for outcome in outcomes.parses])
    return [f"{counts[:, 0].sum():,}"] + [
        interval(lambda i, a=a, b=b: 100 * counts[i, a].sum() / counts[i, b].sum(), len(counts))
        for a, b in ((1, 0), (4, 3), (2, 1))
    ]


def repair_row(outcomes: Outcomes) -> list[str]:
    rows, changed = [], []
    for outcome in outcomes.parses:
        repaired, before = outcome.graded.repaired, outcome.match
        after = match(read_candidate(repaired.parse).tree, outcome.gold) if repaired else before
        rows.append([(m.matched, m.proposed + m.expected) for m in (before, after)])
        if repaired:
            changed.append((repaired.grade, after.f_score))
    counts = np.array(rows)

    def gain(chosen: np.ndarray) -> float:
        matched, total = counts[chosen].sum(axis=0).T
        return float(np.diff(200 * matched / total)[0])

    grade, truth = np.mean(changed, axis=0)
    share = 100 * len(changed) / len(rows)
    return [
        f"{outcomes.accuracy:.1f}",
        interval(gain, len(rows), 2),
        f"{share:.0f}",
        f"{grade:.1f} / {truth:.1f}",
    ]


def main() -> None:
    data, assessor = data_folder(), Assessor()
    outcomes = {name: judge(assessor, read_run(data, name), Options(repair=True)) for name in RUNS}
    print_table(
        ["File", "Findings", "On a real error, %", "Errors found, %", "Suggestion is gold's, %"],
        ([f"`{name}`", *findings_row(each)] for name, each in outcomes.items()),
    )
    print_table(
        ["File", "LAS or F1", "Repair adds", "Trees changed, %", "Their mean grade / true score"],
        ([f"`{name}`", *repair_row(each)] for name, each in outcomes.items()),
    )


if __name__ == "__main__":
    main()
