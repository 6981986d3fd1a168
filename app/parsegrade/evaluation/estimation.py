"""True accuracy from many grades and a few reviews.

This is prediction-powered inference (Angelopoulos et al. 2023) for a ratio, since LAS and F1 over
a corpus count attachments and not sentences.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from parsegrade.grading.records import Estimate

MIN_REVIEWS = 20
"""With fewer, a sample too often misses the rare sentences that are graded far from the truth."""


class Reviewed(NamedTuple):
    """A result's `grade` over `size` attachments, and its `accuracy` over `scored` of them."""

    grade: float
    size: float
    accuracy: float
    scored: float


def estimate(expected: float | None, total: int, sample: Sequence[Reviewed]) -> Estimate:
    """`expected` is the mean grade, by size, of the `total` results that `sample` is from."""
    accuracy, low, high = expected, None, None
    if expected is not None and any(each.scored for each in sample):
        grade, size, truth, scored = np.array(sample, dtype=np.float64).T
        # How much better the sample was expected to be than the whole.
        luck = (grade - expected) * size
        accuracy = float((truth @ scored - luck.sum()) / scored.sum())
        if len(sample) >= min(MIN_REVIEWS, total):
            residuals = ((truth - accuracy) * scored - luck) / scored.mean()
            # A sample with no surprise in it allows three wrong attachments (the rule of three).
            margin = max(margin_of_mean(residuals), 3 * 100 / scored.sum())
            margin *= math.sqrt(max(1 - len(sample) / total, 0))  # the sample itself is known
            low, high = accuracy - margin, accuracy + margin
        else:  # so that the first review does not swing the figure
            accuracy = expected + (accuracy - expected) * len(sample) / MIN_REVIEWS
    return Estimate(
        accuracy=_in_range(accuracy),
        low=_in_range(low),
        high=_in_range(high),
        expected=_in_range(expected),
        total=total,
        reviewed=len(sample),
    )


def margin_of_mean(values: NDArray[np.float64]) -> float:
    """Half the 95% interval for the mean of `values`, of shape (sentences,).

    Heavy tails make the variance less sure, so they cost degrees of freedom (Satterthwaite).
    """
    count, squares = len(values), (values - values.mean()) ** 2
    if not squares.any():
        return 0
    excess = (squares**2).mean() / squares.mean() ** 2 - 1
    freedom = min(count - 1, 2 * count / max(excess, 1))
    return float(stdtrit(freedom, 0.975) * math.sqrt(squares.mean() / (count - 1)))


def _in_range(value: float | None) -> float | None:
    return None if value is None else round(min(max(value, 0), 100), 2)
