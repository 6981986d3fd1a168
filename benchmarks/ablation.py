"""What each signal adds to the combiner, cross-validated on the parses that it is fitted to."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.tables import data_folder, interval, publish, table
from parsegrade.evaluation.measures import average_precision
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.evidence import examine
from parsegrade.grading.manifest import ENGLISH, Manifest
from parsegrade.syntax.trees import KINDS, Kind
from parsegrade.training import english
from parsegrade.training.calibration import is_first_half
from parsegrade.training.combining import Fitting, label_batches
from parsegrade.training.labelled import LabelledBatch
from parsegrade.training.pipeline import held_out_filters
from parsegrade.training.runs import comparable, first_candidates

BY_WORD = ("anomaly", "semantic", "affinity")
SIGNALS = ("ensemble", *BY_WORD)
CHOICES = {
    **{f"Without {name}": set(SIGNALS) - {name} for name in SIGNALS},
    **{f"Only {name}": {name} for name in SIGNALS},
}


def without_ensemble(labelled: LabelledBatch, bundle: Bundle) -> LabelledBatch:
    """The critic no longer chooses which words get revision checking, so all of them do."""
    signals = {name: bundle.signals[name] for name in BY_WORD}
    return replace(
        labelled, evidence=examine(labelled.evidence.parses, signals, bundle.counts, None)
    )


def with_only(labelled: LabelledBatch, names: set[str]) -> LabelledBatch:
    scores = {name: each for name, each in labelled.evidence.scores.items() if name in names}
    return replace(labelled, evidence=replace(labelled.evidence, scores=scores))


def evidence(data: Path, kind: Kind) -> tuple[list[LabelledBatch], list[LabelledBatch]]:
    """With the ensemble and without. Each half is judged by the other's semantic filters."""
    manifest, all_runs = Manifest.read(), english.runs(data)
    runs = [
        run._replace(sentences=list(comparable(run.sentences, manifest)))
        for run in all_runs
        if run.sentences[0].gold.kind == kind
    ]
    whole, examples, batches, bare = Bundle(ENGLISH, manifest), list(first_candidates(runs)), [], []
    for half in (True, False):
        bundle = held_out_filters(manifest, all_runs)(whole, half)
        own = label_batches((e for e in examples if is_first_half(e.gold.forms) == half), bundle)
        batches += own
        bare += (without_ensemble(each, bundle) for each in own)
    return batches, bare


def column(data: Path, kind: Kind) -> Iterator[str]:
    batches, bare = evidence(data, kind)
    odds = {name: Fitting(batches).fit_signal(name) for name in BY_WORD}

    def p_errors(names: set[str]) -> np.ndarray:
        kept = [with_only(each, names) for each in (batches if "ensemble" in names else bare)]
        own = {name: odds[name] for name in BY_WORD if name in names}
        return np.concatenate(Fitting(kept).fit_attachments(own))

    units = [each.evidence.batch.attachments for each in batches]
    scored = np.concatenate(
        [rows.scored & each.stable[rows.words] for rows, each in zip(units, batches, strict=True)]
    )
    wrong = np.concatenate([each.wrong for each in batches])
    sizes = np.concatenate([np.diff(each.offsets) for each in units])
    rows = [part[scored[part]] for part in np.split(np.arange(len(wrong)), np.cumsum(sizes)[:-1])]

    def precision(p_error: np.ndarray, trees: np.ndarray) -> float:
        chosen = np.concatenate([rows[tree] for tree in trees])
        return average_precision(wrong[chosen], p_error[chosen])

    whole = p_errors(set(SIGNALS))
    yield interval(lambda i: precision(whole, i), len(rows), 3, 40)
    for part in map(p_errors, CHOICES.values()):
        yield interval(lambda i, p=part: precision(p, i) - precision(whole, i), len(rows), 3, 40)


if __name__ == "__main__":
    names = ["All signals: AP", *CHOICES]
    columns = [column(data_folder(), kind) for kind in KINDS]
    rows = zip(names, *columns, strict=True)
    publish("accuracy", "ablation", table(["Combiner", "Dependency", "Constituency"], rows))
