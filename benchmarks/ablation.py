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
from parsegrade.training.combining import Fitting, label_batches
from parsegrade.training.labelled import LabelledBatch
from parsegrade.training.runs import comparable, first_candidates

BY_WORD = ("anomaly", "semantic", "affinity")


def without_ensemble(labelled: LabelledBatch, bundle: Bundle) -> LabelledBatch:
    """The critic no longer chooses which words get revision checking, so all of them do."""
    signals = {name: bundle.signals[name] for name in BY_WORD}
    return replace(
        labelled, evidence=examine(labelled.evidence.parses, signals, bundle.counts, None)
    )


def column(data: Path, kind: Kind) -> Iterator[str]:
    manifest = Manifest.read()
    runs = [
        run._replace(sentences=list(comparable(run.sentences, manifest)))
        for run in english.runs(data)
        if run.sentences[0].gold.kind == kind
    ]
    bundle = Bundle(ENGLISH, manifest)
    batches = label_batches(first_candidates(runs), bundle)
    fitting = Fitting(batches)
    odds = {name: fitting.fit_signal(name) for name in BY_WORD}
    units = [each.evidence.batch.attachments for each in batches]
    scored = np.concatenate([each.scored for each in units])
    wrong = np.concatenate([each.wrong for each in batches])
    sizes = np.concatenate([np.diff(each.offsets) for each in units])
    rows = [part[scored[part]] for part in np.split(np.arange(len(wrong)), np.cumsum(sizes)[:-1])]

    def precision(p_error: np.ndarray, trees: np.ndarray) -> float:
        chosen = np.concatenate([rows[tree] for tree in trees])
        return average_precision(wrong[chosen], p_error[chosen])

    whole = np.concatenate(fitting.fit_attachments(odds))
    yield interval(lambda i: precision(whole, i), len(rows), 3, 40)
    bare = Fitting([without_ensemble(each, bundle) for each in batches])
    lacking = [bare.fit_attachments(odds)] + [
        Fitting(batches).fit_attachments(
            {name: odds[name] for name in BY_WORD if name not in dropped}
        )
        for dropped in (*([name] for name in BY_WORD), BY_WORD)
    ]
    for part in map(np.concatenate, lacking):
        yield interval(lambda i, p=part: precision(p, i) - precision(whole, i), len(rows), 3, 40)


if __name__ == "__main__":
    names = ["All signals: AP", *(f"Without {n}" for n in ("ensemble", *BY_WORD, "those three"))]
    columns = [column(data_folder(), kind) for kind in KINDS]
    rows = zip(names, *columns, strict=True)
    publish("accuracy", "ablation", table(["Combiner", "Dependency", "Constituency"], rows))
