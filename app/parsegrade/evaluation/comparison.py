"""Two parsers' grades on the same sentences, with no gold trees."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from parsegrade.evaluation.estimation import margin_of_mean
from parsegrade.grading.records import ComparedParse, Disagreement, FindingChange, ParserComparison
from parsegrade.grading.results import Assessment
from parsegrade.output.summaries import shown_candidate
from parsegrade.syntax.words import plain

CAVEAT = (
    "The interval allows for the choice of sentences, but not for the judge's own bias: a parser "
    "that makes the judge's mistakes looks better than it is. Review a random sample of each to "
    "settle a close call."
)


class GradedSentence(NamedTuple):
    """What is compared of a sentence's best candidate. `place` is where to find the rest."""

    place: int
    text: str
    grade: float  # -1 if invalid
    size: int
    findings: str  # distinct codes, joined by spaces


def compare(
    a: Sequence[GradedSentence],
    b: Sequence[GradedSentence],
    read: Callable[[int], Assessment],
    limit: int = 10,
) -> ParserComparison:
    """`read` gives the assessment at a place. It is called for `limit` disagreements at most."""
    pairs = pair_sentences(a, b)
    sizes = {"paired": len(pairs), "only_a": len(a) - len(pairs), "only_b": len(b) - len(pairs)}
    if not pairs:
        nothing: dict[str, Any] = dict.fromkeys(("a", "b", "difference", "low", "high"))
        return ParserComparison(**sizes, **nothing, findings=[], disagreements=[])
    # Both have the shape (pairs, 2). A parse that failed has every attachment wrong.
    grade = np.array([[max(each.grade, 0) for each in pair] for pair in pairs], dtype=np.float64)
    size = np.array([[x.size or y.size or 1, y.size or x.size or 1] for x, y in pairs], np.float64)
    means = (grade * size).sum(axis=0) / size.sum(axis=0)
    residuals = (grade - means) * size / size.mean(axis=0)
    difference = float(means[1] - means[0])
    margin = margin_of_mean(residuals[:, 1] - residuals[:, 0]) if len(pairs) > 1 else None
    weights = np.abs(grade[:, 1] - grade[:, 0]) * size.sum(axis=1)
    widest = [pairs[at] for at in np.argsort(-weights, kind="stable")[:limit] if weights[at]]
    return ParserComparison(
        **sizes,
        a=round(means[0], 2),
        b=round(means[1], 2),
        difference=round(difference, 2),
        low=None if margin is None else round(difference - margin, 2),
        high=None if margin is None else round(difference + margin, 2),
        findings=_finding_changes(pairs),
        disagreements=[_disagreement(read(x.place), read(y.place)) for x, y in widest],
    )


def compare_assessments(
    a: Sequence[Assessment], b: Sequence[Assessment], limit: int = 10
) -> ParserComparison:
    both = [*a, *b]
    graded = [_graded(place, assessment) for place, assessment in enumerate(both)]
    return compare(graded[: len(a)], graded[len(a) :], both.__getitem__, limit)


def conclusion(comparison: ParserComparison, a: str, b: str) -> str:
    if comparison.low is not None and comparison.low > 0:
        return f"{b} is better than {a}."
    if comparison.high is not None and comparison.high < 0:
        return f"{b} is worse than {a}."
    return "Neither is clearly better."


def pair_sentences(
    a: Iterable[GradedSentence], b: Iterable[GradedSentence]
) -> list[tuple[GradedSentence, GradedSentence]]:
    """By text, whatever its case, spacing and quotes. Repeats pair up in the order given."""
    waiting: dict[str, list[GradedSentence]] = defaultdict(list)
    for sentence in reversed(list(b)):
        waiting[_letters(sentence.text)].append(sentence)
    waiting.pop("", None)
    return [(each, same.pop()) for each in a if (same := waiting.get(_letters(each.text)))]


def _letters(text: str) -> str:
    return "".join(map(plain, text.casefold().split()))


def _graded(place: int, assessment: Assessment) -> GradedSentence:
    best = shown_candidate(assessment)
    grade = -1 if best.grade is None else best.grade
    codes = " ".join({finding.code for finding in best.findings})
    return GradedSentence(
        place, assessment.text, grade, len(best.constituents or best.words), codes
    )


def _finding_changes(pairs: Sequence[tuple[GradedSentence, GradedSentence]]) -> list[FindingChange]:
    a, b = (
        Counter(code for each in side for code in each.findings.split())
        for side in zip(*pairs, strict=True)
    )
    codes = sorted(a | b, key=lambda code: (-abs(b[code] - a[code]), code))
    return [FindingChange(code=code, a=a[code], b=b[code]) for code in codes]


def _disagreement(first: Assessment, second: Assessment) -> Disagreement:
    a, b = (
        ComparedParse(id=getattr(each, "id", None), grade=best.grade, parse=best.parse)
        for each in (first, second)
        for best in [shown_candidate(each)]
    )
    difference = round((b.grade or 0) - (a.grade or 0), 1)
    return Disagreement(text=first.text, difference=difference, a=a, b=b)
