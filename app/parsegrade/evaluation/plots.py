"""The report's curves, laid out for SVG."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics import precision_recall_curve

from parsegrade.evaluation import measures
from parsegrade.evaluation.outcomes import Outcomes
from parsegrade.evaluation.summary import OURS, filters, thresholds

_MOST_POINTS = 200
_GRADES = range(70, 101)
_KS = range(85, 101)


class Axis(NamedTuple):
    title: str
    low: float
    high: float

    @property
    def ticks(self) -> list[tuple[str, float]]:
        """Six labels, each with its place."""
        values = np.linspace(self.low, self.high, 6)
        return [(f"{value:g}", self.place(value)) for value in values]

    def place(self, value: float) -> float:
        """0 at the low end and 1 at the high."""
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    x: Axis
    y: Axis
    curves: dict[str, tuple[ArrayLike, ArrayLike]]

    def points(self, name: str) -> list[tuple[float, float]]:
        """The places of a curve's defined points, thinned to what the eye can tell apart."""
        pairs = np.array(self.curves[name], dtype=np.float64).T
        pairs = pairs[~np.isnan(pairs).any(axis=1)]
        kept = np.linspace(0, len(pairs) - 1, min(len(pairs), _MOST_POINTS)).round().astype(int)
        return [(self.x.place(x), self.y.place(y)) for x, y in pairs[kept]]


def plots(outcomes: Outcomes) -> list[Plot]:
    return [
        _precision_recall(outcomes.wrong, outcomes.p_error),
        _reliability(outcomes),
        *_by_threshold(outcomes),
        *_by_k(outcomes),
    ]


def _precision_recall(wrong: measures.Flags, p_error: measures.Values) -> Plot:
    curves: dict[str, tuple[ArrayLike, ArrayLike]] = {}
    if wrong.any():
        precision, recall, _ = precision_recall_curve(wrong, p_error)
        # A point for each gain in recall, at the threshold that makes it. The last is no threshold.
        gains = np.flatnonzero(np.diff(recall))
        curves = {OURS: (recall[gains], precision[gains]), "random": ([0, 1], [wrong.mean()] * 2)}
    return Plot(
        "Finding wrong attachments",
        "Flag the attachments with the highest p_error, and lower the bar.",
        Axis("Recall", 0, 1),
        Axis("Precision", 0, 1),
        curves,
    )


def _reliability(outcomes: Outcomes) -> Plot:
    return Plot(
        "Reliability",
        "Probabilities in ten bins, against how often the event happened.",
        Axis("Predicted", 0, 1),
        Axis("Observed", 0, 1),
        {
            "p_error": measures.reliability(outcomes.wrong, outcomes.p_error)[:2],
            "p_correct": measures.reliability(outcomes.correct, outcomes.p_correct)[:2],
            "ideal": ([0, 1], [0, 1]),
        },
    )


def _by_threshold(outcomes: Outcomes) -> list[Plot]:
    rows = thresholds(outcomes, _GRADES)
    averages = {
        name: [row.average_f_score[name] for row in rows] for name in rows[0].average_f_score
    }
    lowest = np.nanmin([95, *(value for values in averages.values() for value in values)])
    x = Axis("Lowest grade chosen", _GRADES[0], _GRADES[-1])
    return [
        Plot(
            "Average F-score by threshold",
            "Each baseline chooses as many parses as the grade does.",
            x,
            Axis("Average F-score", lowest // 5 * 5, 100),
            {name: (_GRADES, values) for name, values in averages.items()},
        ),
        Plot(
            "Parses chosen by threshold",
            "What a higher threshold costs.",
            x,
            Axis("Percent of parses", 0, 100),
            {OURS: (_GRADES, [100 * row.count / len(outcomes) for row in rows])},
        ),
    ]


def _by_k(outcomes: Outcomes) -> list[Plot]:
    rows = filters(outcomes, _KS)
    methods = dict.fromkeys(row.method for row in rows)
    return [
        Plot(
            f"{title} by k",
            "The accept verdict, when a parse counts as good from an F-score of k.",
            Axis("k", _KS[0], _KS[-1]),
            Axis(title, 0, 1),
            {
                method: (_KS, [getattr(row, measure) for row in rows if row.method == method])
                for method in methods
            },
        )
        for measure, title in (("f_score", "Filter F"), ("precision", "Filter precision"))
    ]
