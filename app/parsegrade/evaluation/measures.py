"""The measures, as functions of arrays. One that the data leaves undefined is NaN."""

from math import nan
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.stats import spearmanr
from sklearn.metrics import average_precision_score, roc_auc_score

Flags: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = NDArray[np.floating]


def mean(values: Values | Flags) -> float:
    return float(values.mean()) if len(values) else nan


def auroc(wrong: Flags, p_error: Values) -> float:
    """The chance that a wrong attachment has a higher `p_error` than a right one."""
    return float(roc_auc_score(wrong, p_error)) if 0 < wrong.sum() < len(wrong) else nan


def average_precision(wrong: Flags, p_error: Values) -> float:
    """The area under the precision-recall curve for finding wrong attachments."""
    return float(average_precision_score(wrong, p_error)) if wrong.any() else nan


def spearman(first: Values, second: Values) -> float:
    varies = len(first) and np.ptp(first) > 0 and np.ptp(second) > 0
    return float(spearmanr(first, second).statistic) if varies else nan


class Reliability(NamedTuple):
    """For each bin that is not empty: its mean probability, its share of events, and its size."""

    predicted: Values
    observed: Values
    sizes: NDArray[np.intp]


def reliability(happened: Flags, probability: Values, bins: int = 10) -> Reliability:
    """Sort probabilities into bins of equal width."""
    places = np.minimum((probability * bins).astype(np.intp), bins - 1)
    sizes = np.bincount(places)
    used = sizes > 0
    predicted, observed = (np.bincount(places, values)[used] for values in (probability, happened))
    return Reliability(predicted / sizes[used], observed / sizes[used], sizes[used])


def calibration_error(happened: Flags, probability: Values, bins: int = 10) -> float:
    """Expected calibration error: the gap between predicted and observed, weighted by bin size."""
    if not len(happened):
        return nan
    predicted, observed, sizes = reliability(happened, probability, bins)
    return float(np.average(np.abs(predicted - observed), weights=sizes))


class FilterScore(NamedTuple):
    """Each 0-1."""

    precision: float
    recall: float
    f_score: float


def filter_score(accepted: Flags, good: Flags) -> FilterScore:
    """Filter precision, recall and F (Yates et al. 2006).

    With `good` as the parses whose F-score is at least k, this is the filter F-score with parameter
    k of Reichart & Rappoport (2007, section 3).
    """
    return filter_score_of_counts(
        int((accepted & good).sum()), int(accepted.sum()), int(good.sum())
    )


def filter_score_of_counts(both: float, accepted: int, good: int) -> FilterScore:
    return FilterScore(
        both / accepted if accepted else nan,
        both / good if good else nan,
        2 * both / (accepted + good) if accepted + good else nan,
    )


def error_reduction(f_score: float, baseline: float) -> float:
    """(F - F0) / (1 - F0), for scores of 0-1 (Reichart & Rappoport 2007, table 1)."""
    return (f_score - baseline) / (1 - baseline) if baseline < 1 else nan


def filter_error_reduction(accepted: Flags, good: Flags) -> float:
    """The error reduction of filter F over accepting everything; 1 is a perfect filter."""
    everything = filter_score(np.ones_like(good), good)
    return error_reduction(filter_score(accepted, good).f_score, everything.f_score)


def highest(values: Values, count: int) -> Flags:
    """Select the `count` highest values; of equal ones, the earliest."""
    selected = np.zeros(len(values), dtype=np.bool_)
    selected[np.argsort(-values, kind="stable")[:count]] = True
    return selected
