"""The overview's charts, as percentages of the plot from its top left corner."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from parsegrade.store.browsing_summary import DayTotals, GradeBand


@dataclass(frozen=True)
class Tick:
    at: float
    text: str


@dataclass(frozen=True)
class Point:
    x: float
    y: float
    value: float
    text: str


@dataclass(frozen=True)
class Chart:
    points: list[Point]
    across: list[Tick]
    up: list[Tick]


def histogram(bands: Sequence[GradeBand]) -> Chart:
    """Each point is the top left corner of a bar."""
    step = _round_step(max(band.count for band in bands) / 2)
    points = [
        Point(
            band.min,
            # A few results among a million must still show.
            round(100 - max(50 * band.count / step, 1), 2),
            band.count,
            f"Grade {band.min} to {band.max}: {band.count:,}",
        )
        for band in bands
    ]
    across = [Tick(grade, str(grade)) for grade in range(0, 101, 20)]
    return Chart(points, across, [Tick(100 - 50 * n, _compact(step * n)) for n in range(3)])


def timeline(days: Sequence[DayTotals]) -> Chart:
    graded = [(each, each.mean_grade) for each in days if each.mean_grade is not None]
    if not graded:
        return Chart([], [], [])
    first, last = graded[0][0].day, graded[-1][0].day
    lowest = min(10 * int(min(mean for _, mean in graded) // 10), 80)
    points = [
        Point(
            round(4 + 92 * ((each.day - first) / (last - first)), 2) if last > first else 50,
            round(100 * (100 - mean) / (100 - lowest), 2),
            mean,
            f"{each.day}: mean grade {mean:.1f} over {each.total:,}",
        )
        for each, mean in graded
    ]
    form = "%d %b" if first.year == last.year else "%d %b %Y"
    ends = {points[0].x: first, points[-1].x: last}
    across = [Tick(x, day.strftime(form)) for x, day in ends.items()]
    up = [Tick(100, str(lowest)), Tick(50, str((lowest + 100) // 2)), Tick(0, "100")]
    return Chart(points, across, up)


def _round_step(least: float) -> int:
    power = 10 ** int(math.log10(max(least, 1)))
    steps = (tenths * power // 10 for tenths in (10, 15, 20, 30, 40, 50, 60, 80, 100))
    return int(next(step for step in steps if step >= least))


def _compact(count: int) -> str:
    for size, suffix in ((1_000_000, "M"), (1000, "k")):
        if count >= size:
            return f"{count / size:g}{suffix}"
    return str(count)
