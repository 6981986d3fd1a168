"""Fitting a bundle's combiners and rerankers to parsers' mistakes."""

import logging
import shutil
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from parsegrade.errors import ParsegradeError
from parsegrade.evaluation import measures
from parsegrade.grading.bundle import Bundle, combiner_path, reranker_path
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.judgement import Judgement
from parsegrade.grading.manifest import Manifest
from parsegrade.syntax.trees import Kind
from parsegrade.training.combining import Fitting, label_batches
from parsegrade.training.facts import fit_facts
from parsegrade.training.labelled import Labelled, LabelledBatch, fold_of
from parsegrade.training.reranking import FEWEST_LISTS, fit_consensus, fit_reranker, rankings
from parsegrade.training.runs import (
    Run,
    comparable,
    first_candidates,
    other_trees,
    own_parses,
    rival_lists,
)
from parsegrade.training.thresholds import assured_precisions, best_margin, best_threshold

_log = logging.getLogger(__name__)
_FEWEST_SENTENCES = 30
_ENOUGH_TO_REFIT = 3_000
"""With fewer sentences, a combiner that the bundle already has is adjusted and not replaced."""
_TRUSTED_AUROC = 0.85

HeldOut = Callable[[Bundle, bool], Bundle]
"""The bundle had it not seen the sentences for which `is_first_half` gives this answer."""


def is_first_half(forms: Sequence[str]) -> bool:
    return fold_of(forms, 2) == 0


def calibrate(
    folder: Path, manifest: Manifest, runs: Sequence[Run], held_out: HeldOut | None = None
) -> list[Kind]:
    """Write the combiners for each kind in `runs`, seal the bundle, and return those kinds.

    The signals must not have been trained on these sentences, unless `held_out` undoes that.
    """
    runs = [run._replace(sentences=list(comparable(run.sentences, manifest))) for run in runs]
    if not any(run.sentences for run in runs):
        raise _too_few(0, " or ".join(manifest.kinds))
    bundle = Bundle(folder, manifest)
    if bundle.networks:
        bundle.networks.keep_states()
    halves = {half: held_out(bundle, half) if held_out else bundle for half in (True, False)}
    (folder / "combiner").mkdir(exist_ok=True)
    done = []
    for kind in manifest.kinds:
        of_kind = [
            r._replace(sentences=[s for s in r.sentences if s.gold.kind == kind]) for r in runs
        ]
        if count := sum(len(run.sentences) for run in of_kind):
            if count < _FEWEST_SENTENCES:
                raise _too_few(count, kind)
            start = bundle.combiners.get((kind, "parser")) if count < _ENOUGH_TO_REFIT else None
            _log.info("%s the %s combiner", "adjusting" if start else "fitting", kind)
            _calibrate_kind(folder, halves, [run for run in of_kind if run.sentences], kind, start)
            done.append(kind)
    _admit_language(folder, bundle, runs)
    manifest.seal(folder)
    return done


def _admit_language(folder: Path, bundle: Bundle, runs: Sequence[Run]) -> None:
    """A multilingual bundle may have been calibrated on a language that it was not trained on."""
    manifest = bundle.manifest
    found = Counter(bundle.languages.unseen(s.gold.forms) for run in runs for s in run.sentences)
    ((language, count),) = found.most_common(1)
    if language is None or 2 * count < found.total():
        return
    shutil.copyfile(*(combiner_path(folder, "dependency", each) for each in ("parser", "unseen")))
    auroc = manifest.figures.get("dependency_auroc", 0)
    if auroc >= _TRUSTED_AUROC:
        manifest.languages = sorted([*manifest.languages, language])
        _log.info("`%s` is now trusted: its AUROC is %.3f", language, auroc)
    else:
        _log.warning("`%s` is still not trusted: its AUROC is %.3f", language, auroc)


def _calibrate_kind(
    folder: Path, halves: dict[bool, Bundle], runs: list[Run], kind: Kind, start: Combiner | None
) -> None:
    def batches(examples: Iterable[Labelled]) -> list[LabelledBatch]:
        parts: dict[bool, list[Labelled]] = {half: [] for half in halves}
        for example in examples:
            parts[is_first_half(example.gold.forms)].append(example)
        return [each for half, part in parts.items() for each in label_batches(part, halves[half])]

    bundle = halves[True]
    others = () if start else other_trees(runs, bundle.manifest.scheme)
    combiner, figures = fit_combiner(batches([*first_candidates(runs), *others]), start)
    bundle.manifest.figures = {
        name: value for name, value in bundle.manifest.figures.items() if not name.startswith(kind)
    } | {f"{kind}_{name}": value for name, value in figures.items()}
    if not start and len(lists := rival_lists(runs)) >= FEWEST_LISTS:
        parts = ([each for each in lists if is_first_half(each[0].gold.forms) == h] for h in halves)
        ranked = [
            r for p, b in zip(parts, halves.values(), strict=True) for r in rankings(p, b, combiner)
        ]
        fit_reranker(ranked).save(reranker_path(folder, kind))
        combiner = replace(combiner, stages=combiner.stages | {"consensus": fit_consensus(ranked)})
    combiner.save(combiner_path(folder, kind, "parser"))
    own = bundle.combiners.get((kind, "critic")) if start else None
    if bundle.networks and not (own and own.precisions):
        own = fit_combiner(batches(own_parses(runs, bundle)), own)[0]
        own.save(combiner_path(folder, kind, "critic"))


def fit_combiner(
    batches: Sequence[LabelledBatch], start: Combiner | None = None
) -> tuple[Combiner, dict[str, float]]:
    """The thresholds and the figures come from the held-out judgements of the typical parses."""
    fitting = Fitting(batches, start)
    judgements = fitting.fit_grades()
    examples = [example for batch in batches for example in batch.examples]
    typical = np.array([example.is_typical for example in examples])
    weights, runs, sentences = (
        np.array(column)[typical]
        for column in zip(*((e.weight, e.run, hash(e.gold.forms)) for e in examples), strict=True)
    )
    p_correct = np.concatenate([judgement.p_correct for judgement in judgements])
    is_right = np.concatenate([batch.f_scores >= 100 for batch in batches])
    wholes = {"parse": (p_correct, is_right), "rc": fit_facts(fitting, judgements)}
    precisions = {
        name: assured_precisions(found[0][typical], found[1][typical], runs, sentences)
        for name, found in wholes.items()
        if found
    }
    accept = best_threshold(p_correct[typical], is_right[typical], weights)
    margin = best_margin(batches, judgements)
    return Combiner(fitting.stages, accept, margin, precisions), _figures(batches, judgements)


def _figures(batches: Sequence[LabelledBatch], judgements: Sequence[Judgement]) -> dict[str, float]:
    units = [(each.evidence.batch.attachments, each) for each in batches]
    scored = np.concatenate([rows.scored & each.typical[rows.tree_of] for rows, each in units])
    stable = np.concatenate([each.stable[rows.words] for rows, each in units])[scored]
    wrong = np.concatenate([each.wrong for each in batches])[scored]
    p_error = np.concatenate([each.p_error for each in judgements])[scored]
    misses = [(j.grade - b.f_scores)[b.typical] for b, j in zip(batches, judgements, strict=True)]
    figures = {
        "error_rate": wrong.mean(),
        "auroc": measures.auroc(wrong, p_error),
        "average_precision": measures.average_precision(wrong, p_error),
        "calibration_error": measures.calibration_error(wrong, p_error),
        "grade_mae": np.abs(np.concatenate(misses)).mean(),
    }
    if not stable.all():
        figures["stable_average_precision"] = measures.average_precision(
            wrong[stable], p_error[stable]
        )
    return {name: round(float(v), 3) for name, v in figures.items() if np.isfinite(v)}


def _too_few(count: int, kind: str) -> ParsegradeError:
    needed = f"at least {_FEWEST_SENTENCES} {kind} parses with gold trees"
    return ParsegradeError("too-few-sentences", f"calibration needs {needed}, got {count}")
