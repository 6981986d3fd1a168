"""Whether to accept a parse, and what the caller must be told about that."""

from typing import NamedTuple

import numpy as np

from parsegrade.errors import ParsegradeError
from parsegrade.grading.options import Options
from parsegrade.grading.repair import LIKELY
from parsegrade.grading.results import Verdict
from parsegrade.grading.scored import ScoredParse

RECALIBRATE = "run `parsegrade calibrate` on parses with gold trees"


class Decision(NamedTuple):
    verdict: Verdict
    warning: ParsegradeError | None = None


def decide(scored: ScoredParse, options: Options, worst: float) -> Decision:
    """A parse is never accepted under a promise that the bundle cannot keep.

    `worst` is the `p_error` of its likeliest finding that is not minor.
    """
    otherwise: Verdict = "reject" if scored.grade < options.reject else "review"
    try:
        is_accepted = _chance(scored, options) >= _threshold(scored, options)
    except ParsegradeError as error:
        return Decision(otherwise, error)
    if worst == 1:
        is_accepted = options.accept == 0
    elif worst >= LIKELY and options.accept is None and options.precision is None:
        is_accepted = False  # The model's own threshold may be under a half.
    return Decision("accept" if is_accepted else otherwise)


def _chance(scored: ScoredParse, options: Options) -> float:
    if options.accept_on == "parse":
        return scored.p_correct
    if facts := scored.judgement.facts:
        return facts.p_rc_correct[scored.index]
    has_rc = "semantic" in scored.evidence.scores
    cure = RECALIBRATE if has_rc else "it has no semantic signal, so leave `accept_on` as `parse`"
    raise ParsegradeError(
        "not-calibrated", f"the model gives no `p_rc_correct`, so nothing is accepted; {cure}"
    )


def _threshold(scored: ScoredParse, options: Options) -> float:
    combiner, wanted = scored.judgement.combiner, options.precision
    if wanted is None:
        return combiner.accept if options.accept is None else options.accept
    if (table := combiner.precisions.get(options.accept_on)) is None:
        cause = "the model has no table of precisions, so nothing is accepted"
        raise ParsegradeError("not-calibrated", f"{cause}; {RECALIBRATE}")
    thresholds, assured = table
    if wanted > assured[-1]:
        raise ParsegradeError(
            "precision-unreachable",
            f"the model assures a precision of at most {np.floor(assured[-1] * 100) / 100:g} for "
            f"{scored.tree.kind} trees, so nothing is accepted; ask for less, or {RECALIBRATE}",
        )
    return float(thresholds[np.searchsorted(assured, wanted)])
