"""A summary as tables of text, for the terminal and the report alike."""

from collections import Counter
from math import isnan
from typing import NamedTuple

from parsegrade.evaluation.summary import Evaluation

_NAMED_UNSCORED = 20


class ReportTable(NamedTuple):
    """The first `text_columns` columns are words; the rest are figures."""

    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1


def tables(summary: Evaluation) -> list[ReportTable]:
    every = (_parses, _unscored, _attachments, _grades, _filters, _thresholds, _labels)
    return [table for make in every if (table := make(summary)).rows]


def _figure(value: float | None, digits: int = 1) -> str:
    return "-" if value is None or isnan(value) else f"{value:.{digits}f}"


def _percent(share: float) -> str:
    return "-" if isnan(share) else f"{share:.1%}"


def _measures(title: str, values: dict[str, str]) -> ReportTable:
    return ReportTable(title, ["Measure", "Value"], [list(row) for row in values.items()])


def _parses(summary: Evaluation) -> ReportTable:
    causes = Counter(each.code for each in summary.unscored)
    return _measures(
        "Parses",
        {
            "Sentences": f"{summary.sentences:,}",
            "Scored": f"{summary.scored:,}",
            **{f"Not scored: {code}": f"{count:,}" for code, count in causes.items()},
            "LAS or bracket F1": _figure(summary.accuracy),
            "Wholly right": _percent(summary.wholly_right),
        },
    )


def _unscored(summary: Evaluation) -> ReportTable:
    rows = [
        [str(each.number), each.sentence_id or "-", each.message]
        for each in summary.unscored[:_NAMED_UNSCORED]
    ]
    more = f" (the first {len(rows)}; JSON has all)" if len(summary.unscored) > len(rows) else ""
    return ReportTable(f"Not scored{more}", ["Sentence", "Id", "Cause"], rows, text_columns=3)


def _attachments(summary: Evaluation) -> ReportTable:
    found = summary.attachments
    return _measures(
        "Finding wrong attachments",
        {
            "Attachments": f"{found.count:,}",
            "Wrong": f"{found.wrong:,}",
            "AUROC": _figure(found.auroc, 3),
            "Average precision": _figure(found.average_precision, 3),
            "Expected calibration error": _figure(found.calibration_error, 3),
        },
    )


def _grades(summary: Evaluation) -> ReportTable:
    grades = summary.grades
    return _measures(
        "Grading whole parses",
        {
            "Mean grade": _figure(grades.mean),
            "Mean F-score": _figure(grades.mean_f_score),
            "Grade: mean absolute error": _figure(grades.mean_absolute_error),
            "Grade: Spearman with F-score": _figure(grades.spearman, 3),
            **{
                f"{name.capitalize()} alone: Spearman": _figure(value, 3)
                for name, value in grades.signal_spearman.items()
            },
            "p_correct: AUROC": _figure(grades.p_correct_auroc, 3),
            "p_correct: calibration error": _figure(grades.p_correct_calibration_error, 3),
        },
    )


def _filters(summary: Evaluation) -> ReportTable:
    rows = [
        [
            str(row.k),
            row.method,
            f"{row.accepted:,}",
            *map(_percent, (row.precision, row.recall, row.f_score, row.error_reduction)),
        ]
        for row in summary.filters
    ]
    header = ["k", "Method", "Accepted", "Precision", "Recall", "F", "Error reduction"]
    return ReportTable(
        "Filtering for parses with F-score of k or more", header, rows, text_columns=2
    )


def _thresholds(summary: Evaluation) -> ReportTable:
    rows = [
        [str(row.threshold), f"{row.count:,}", *map(_figure, row.average_f_score.values())]
        for row in summary.thresholds
    ]
    header = ["Grade from", "Parses", *summary.thresholds[0].average_f_score]
    return ReportTable("Average F-score of the parses chosen", header, rows)


def _labels(summary: Evaluation) -> ReportTable:
    rows = [
        [
            row.label,
            f"{row.gold:,}",
            _figure(row.recall),
            f"{row.produced:,}",
            _figure(row.precision),
            _figure(row.crossing),
        ]
        for row in summary.labels
    ]
    header = ["Label", "Gold", "Recall %", "Produced", "Precision %", "Crossing %"]
    return ReportTable("The parser's constituents by label", header, rows)
