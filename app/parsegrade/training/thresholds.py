"""A combiner's thresholds, from its held-out judgements."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.stats import beta

from parsegrade.features import Floats
from parsegrade.grading.judgement import Judgement
from parsegrade.grading.repair import better_tree
from parsegrade.grading.scored import scored_parses
from parsegrade.syntax.accuracy import match, wrong_attachments
from parsegrade.syntax.ragged import Indexes
from parsegrade.syntax.trees import Tree
from parsegrade.training.labelled import Labelled, LabelledBatch

_RISK = 0.1
"""The chance that sampling error makes an assured precision too high."""

_THRESHOLDS = np.linspace(0, 0.995, 200)
_MARGINS = (0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.0)
_KEPT_GAIN = 0.95


def best_threshold(p_correct: Floats, is_right: NDArray[np.bool_], weights: Floats) -> float:
    """With calibrated chances, filter F is best at half its own best value."""
    correct, order = is_right * weights, np.argsort(-p_correct)
    f_scores = 2 * correct[order].cumsum() / (weights[order].cumsum() + correct.sum())
    return round(max(float(f_scores.max()) / 2, 0.05), 2)


def assured_precisions(
    chances: Floats, is_right: NDArray[np.bool_], runs: Indexes, sentences: Indexes
) -> Floats:
    """Rising thresholds over the precision that each assures: (2, thresholds).

    That is the Clopper-Pearson lower bound for all the parses together. A sentence counts once,
    however many parsers parsed it, since their mistakes coincide. No threshold assures more than
    any one parser's own parses could bear out.
    """
    assured = np.zeros(len(_THRESHOLDS))
    for index, threshold in enumerate(_THRESHOLDS):
        if (kept := chances >= threshold).any():
            size, precision = len(np.unique(sentences[kept])), is_right[kept].mean()
            lower = beta.ppf(_RISK, max(precision * size, 1e-9), (1 - precision) * size + 1)
            right, total = np.bincount(runs[kept], is_right[kept]), np.bincount(runs[kept])
            bearable = beta.ppf(0.5, right + 1, (total - right).clip(1e-9))
            assured[index] = min(lower, bearable.min())
    return np.array([_THRESHOLDS, np.maximum.accumulate(assured)], np.float32)


def best_margin(batches: Sequence[LabelledBatch], judgements: Sequence[Judgement]) -> float:
    """The widest margin that keeps nearly all of repair's gain for every parser, or else most."""
    gains: dict[int, Counter[float]] = defaultdict(Counter)
    for batch, judgement in zip(batches, judgements, strict=True):
        for example, scored in zip(batch.examples, scored_parses(judgement), strict=True):
            if example.is_typical and (found := better_tree(scored)):
                gain = round(2 * (mistakes(scored.tree, example) - mistakes(found.tree, example)))
                gains[example.run].update({m: gain for m in _MARGINS if found.lead >= m})
    changed = [run for run in gains.values() if any(run.values())]
    kept = {
        margin: min((run[margin] / max(*run.values(), 1) for run in changed), default=1)
        for margin in _MARGINS
    }
    return max(_MARGINS, key=lambda margin: min(kept[margin], _KEPT_GAIN))


def mistakes(tree: Tree, example: Labelled) -> float:
    """The attachments that are wrong or missing. An arc that is not stable is neither."""
    if example.stable is None:
        counts = match(tree, example.gold)
        return (counts.proposed + counts.expected) / 2 - counts.matched
    arcs = zip(wrong_attachments(tree, example.gold), example.stable, strict=True)
    return sum(bool(is_wrong) and is_stable for is_wrong, is_stable in arcs)
