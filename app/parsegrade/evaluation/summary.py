"""Every measure of a run. Shares and probabilities are 0-1; grades and F-scores of trees, 0-100."""

from collections.abc import Iterable

import numpy as np
from pydantic import BaseModel

from parsegrade.evaluation import measures
from parsegrade.evaluation.outcomes import Outcomes, Unscored
from parsegrade.evaluation.skeletons import label_table
from parsegrade.grading.results import Scores
from parsegrade.syntax.trees import ConstituencyTree

FILTER_KS = (95, 97, 100)
THRESHOLDS = (80, 85, 90, 95, 97)

OURS = "parsegrade"


class AttachmentMeasures(BaseModel):
    """How well `p_error` finds wrong attachments."""

    count: int
    wrong: int
    auroc: float
    average_precision: float
    calibration_error: float


class Grades(BaseModel):
    """How well `grade` and `p_correct` describe whole parses."""

    mean: float
    mean_f_score: float
    mean_absolute_error: float
    spearman: float
    p_correct_auroc: float
    p_correct_calibration_error: float
    signal_spearman: dict[str, float]


class Filter(BaseModel):
    """A way of choosing parses, against those whose F-score is at least `k`."""

    k: int
    method: str
    accepted: int
    precision: float
    recall: float
    f_score: float
    error_reduction: float


class Threshold(BaseModel):
    """The `count` parses graded `threshold` or more, and as many chosen by each baseline."""

    threshold: int
    count: int
    average_f_score: dict[str, float]


class Label(BaseModel):
    """A row of Swift et al.'s table 1, in percent."""

    label: str
    gold: int
    recall: float | None
    produced: int
    precision: float | None
    crossing: float | None


class Evaluation(BaseModel):
    """An undefined measure is NaN, and null in JSON."""

    model: str
    sentences: int
    scored: int
    unscored: list[Unscored]
    accuracy: float
    wholly_right: float
    attachments: AttachmentMeasures
    grades: Grades
    filters: list[Filter]
    thresholds: list[Threshold]
    labels: list[Label]


def summarise(outcomes: Outcomes, model: str) -> Evaluation:
    wrong, p_error = outcomes.wrong, outcomes.p_error
    phrase_pairs = [
        (parse.tree, parse.gold)
        for parse in outcomes.parses
        if isinstance(parse.tree, ConstituencyTree) and isinstance(parse.gold, ConstituencyTree)
    ]
    return Evaluation(
        model=model,
        sentences=len(outcomes) + len(outcomes.unscored),
        scored=len(outcomes),
        unscored=list(outcomes.unscored),
        accuracy=outcomes.accuracy,
        wholly_right=measures.mean(outcomes.correct),
        attachments=AttachmentMeasures(
            count=len(wrong),
            wrong=int(wrong.sum()),
            auroc=measures.auroc(wrong, p_error),
            average_precision=measures.average_precision(wrong, p_error),
            calibration_error=measures.calibration_error(wrong, p_error),
        ),
        grades=_grades(outcomes),
        filters=filters(outcomes, FILTER_KS),
        thresholds=thresholds(outcomes, THRESHOLDS),
        labels=[
            Label.model_validate(row, from_attributes=True) for row in label_table(phrase_pairs)
        ],
    )


def _grades(outcomes: Outcomes) -> Grades:
    signals = {}
    for name in Scores.model_fields:
        scores = np.array([getattr(each.graded.scores, name) for each in outcomes.parses], float)
        if (known := ~np.isnan(scores)).any():
            signals[name] = measures.spearman(scores[known], outcomes.f_score[known])
    return Grades(
        mean=measures.mean(outcomes.grade),
        mean_f_score=measures.mean(outcomes.f_score),
        mean_absolute_error=measures.mean(np.abs(outcomes.grade - outcomes.f_score)),
        spearman=measures.spearman(outcomes.grade, outcomes.f_score),
        p_correct_auroc=measures.auroc(outcomes.correct, outcomes.p_correct),
        p_correct_calibration_error=measures.calibration_error(
            outcomes.correct, outcomes.p_correct
        ),
        signal_spearman=signals,
    )


def _rankings(outcomes: Outcomes) -> dict[str, measures.Values]:
    """SEPA's minimum-length and confidence baselines (Reichart & Rappoport 2007, section 5)."""
    rankings: dict[str, measures.Values] = {
        "shortest": -outcomes.column(lambda parse: len(parse.gold))
    }
    confidence = outcomes.column(lambda parse: parse.confidence)
    if not np.isnan(confidence).all():
        rankings["confidence"] = confidence  # A parse with no score comes last.
    return rankings


def filters(outcomes: Outcomes, ks: Iterable[int]) -> list[Filter]:
    """The `accept` verdict, accepting everything, and baselines that accept as many as the verdict.

    The random baseline is its expectation, not one draw.
    """
    total, count = len(outcomes), int(outcomes.accepted.sum())
    choices = {OURS: outcomes.accepted, "accept all": np.ones(total, dtype=np.bool_)}
    choices |= {name: measures.highest(rank, count) for name, rank in _rankings(outcomes).items()}
    rows = []
    for k in ks:
        good = outcomes.f_score >= k
        scores = {name: measures.filter_score(chosen, good) for name, chosen in choices.items()}
        scores["random"] = measures.filter_score_of_counts(
            count * measures.mean(good), count, int(good.sum())
        )
        rows += [
            Filter(
                k=k,
                method=name,
                accepted=total if name == "accept all" else count,
                error_reduction=measures.error_reduction(
                    score.f_score, scores["accept all"].f_score
                ),
                **score._asdict(),
            )
            for name, score in scores.items()
        ]
    return rows


def thresholds(outcomes: Outcomes, levels: Iterable[int]) -> list[Threshold]:
    """SEPA's average F-score: the mean of the chosen parses' own F-scores."""
    rankings = {OURS: outcomes.grade, **_rankings(outcomes)}
    rows = []
    for level in levels:
        count = int((outcomes.grade >= level).sum())
        averages = {
            name: measures.mean(outcomes.f_score[measures.highest(rank, count)])
            for name, rank in rankings.items()
        }
        averages["random"] = measures.mean(outcomes.f_score) if count else np.nan
        rows.append(Threshold(threshold=level, count=count, average_f_score=averages))
    return rows
