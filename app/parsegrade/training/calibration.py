"""Fitting a bundle's combiners and rerankers to parsers' mistakes."""

import logging
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.gold import Judged
from parsegrade.grading.bundle import Author, Bundle, combiner_path, reranker_path
from parsegrade.grading.checks import Unparsed, own_candidate
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.manifest import Manifest
from parsegrade.grading.parses import in_scheme
from parsegrade.syntax.schemes.detection import assign_schemes
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import Kind
from parsegrade.training.combining import Fitting, label_batches
from parsegrade.training.corruption import Corrupter
from parsegrade.training.labelled import Labelled
from parsegrade.training.reranking import fit_reranker, rankings

_log = logging.getLogger(__name__)
_FEWEST_SENTENCES = 30
_FAINT = 0.25
_SHARE_WITH_A_SLIP = 0.5
_BATCH = 300


class Run(NamedTuple):
    """One parser's output beside gold, and how much each of its sentences counts."""

    sentences: Sequence[Judged]
    weight: float = 1.0


def calibrate(folder: Path, manifest: Manifest, runs: Sequence[Run]) -> None:
    """Write the combiners for each kind in `runs`, and seal the bundle.

    The signals must not have been trained on these sentences.
    """
    bundle = Bundle(folder, manifest)
    runs = [Run(list(comparable(run.sentences, manifest)), run.weight) for run in runs]
    if not any(run.sentences for run in runs):
        raise _too_few(0, " or ".join(manifest.kinds))
    (folder / "combiner").mkdir(exist_ok=True)
    for kind in manifest.kinds:
        of_kind = [Run([s for s in run if s.gold.kind == kind], weight) for run, weight in runs]
        if count := sum(len(run.sentences) for run in of_kind):
            if count < _FEWEST_SENTENCES:
                raise _too_few(count, kind)
            _calibrate_kind(folder, bundle, of_kind, kind)
    manifest.seal(folder)


def _calibrate_kind(folder: Path, bundle: Bundle, runs: Sequence[Run], kind: Kind) -> None:
    def fit(author: Author, labelled: Iterable[Labelled]) -> Combiner:
        combiner, figures = Fitting(label_batches(labelled, bundle)).combiner()
        combiner.save(combiner_path(folder, kind, author))
        if author == "parser":
            bundle.manifest.figures |= {f"{kind}_{name}": v for name, v in figures.items()}
        return combiner

    combiner = fit("parser", examples(runs))
    if bundle.networks:
        fit("critic", _own_parses(bundle, runs, kind))
    if reranker := fit_reranker(list(rankings(rival_lists(runs), bundle, combiner))):
        reranker.save(reranker_path(folder, kind))


def comparable(sentences: Sequence[Judged], manifest: Manifest) -> Iterator[Judged]:
    """Each sentence with the candidates that can be held against gold, which takes our scheme."""
    parses = assign_schemes([judged.sentence for judged in sentences])
    golds = assign_schemes([Sentence((Candidate("", judged.gold),)) for judged in sentences])
    passed_over = 0
    for sentence, golden in zip(parses, golds, strict=True):
        gold = in_scheme(golden.candidates[0], manifest.scheme, None).tree
        usable = [
            c for c in sentence.candidates if (c.kind, len(c.forms)) == (gold.kind, len(gold))
        ]
        if usable and gold.kind in manifest.kinds:
            yield Judged(Sentence(tuple(usable)), gold)
        else:
            passed_over += 1
    if passed_over:
        _log.warning(
            "passed over %d of %d sentences: no readable parse has gold's words and a kind of tree "
            "that the bundle grades",
            passed_over,
            len(sentences),
        )


def examples(runs: Sequence[Run]) -> Iterator[Labelled]:
    """Each first candidate, and faintly some worse trees, since users grade those too.

    A good parser seldom errs where the networks are certain, so from its output alone a combiner
    would learn to excuse blatant mistakes.
    """
    chance = random.Random(0)
    corrupter = Corrupter(gold for run in runs for _, gold in run.sentences)
    for sentences, weight in runs:
        for sentence, gold in sentences:
            first, *rest = sentence.candidates
            yield Labelled(first, gold, weight)
            if rest:
                yield Labelled(chance.choice(rest), gold, weight * _FAINT, is_typical=False)
            if first.tree and chance.random() < _SHARE_WITH_A_SLIP:
                slipped = replace(first, tree=corrupter.slip(first.tree))
                yield Labelled(slipped, gold, weight * _FAINT, is_typical=False)


def rival_lists(runs: Sequence[Run]) -> list[Judged]:
    """The k-best lists or, with none, different parsers' trees for the same words.

    Each of those also comes without the weightiest parser's. If that one always won, the reranker
    would learn to know its style and nothing else.
    """
    k_best = [each for run in runs for each in run.sentences if len(each.sentence.candidates) > 1]
    if k_best:
        return k_best
    by_words: dict[tuple[str, ...], dict[int, Judged]] = defaultdict(dict)
    for number, run in enumerate(sorted(runs, key=lambda run: -run.weight)):
        for judged in run.sentences:
            by_words[judged.gold.forms][number] = judged
    groups = (list(group.values())[skip:] for skip in (0, 1) for group in by_words.values())
    return [
        Judged(Sentence(tuple(each.sentence.candidates[0] for each in group)), group[0].gold)
        for group in groups
        if len(group) > 1
    ]


def _own_parses(bundle: Bundle, runs: Sequence[Run], kind: Kind) -> Iterator[Labelled]:
    """Where runs have different gold trees for a sentence, the last is taken."""
    golds = list({gold.forms: gold for run in runs for _, gold in run.sentences}.values())
    for start in range(0, len(golds), _BATCH):
        batch = golds[start : start + _BATCH]
        predictions, scheme = (
            bundle.predict((gold.forms for gold in batch), kind),
            bundle.manifest.scheme,
        )
        for gold in batch:
            yield Labelled(own_candidate(Unparsed(gold.forms, kind), predictions, scheme), gold)


def _too_few(count: int, kind: str) -> ParsegradeError:
    needed = f"at least {_FEWEST_SENTENCES} {kind} parses with gold trees"
    return ParsegradeError("too-few-sentences", f"calibration needs {needed}, got {count}")
