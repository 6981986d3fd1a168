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
from parsegrade.grading.bundle import Author, combiner_path, reranker_path
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.entries import convert
from parsegrade.grading.manifest import Manifest
from parsegrade.grading.signals import Signals
from parsegrade.syntax.schemes.detection import assign_schemes
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import DependencyTree, Kind
from parsegrade.training.combining import Fitting, Parse, prepare_lessons
from parsegrade.training.corruption import Corrupter
from parsegrade.training.reranking import fit_reranker, prepare_contests

_log = logging.getLogger(__name__)
_FEWEST_SENTENCES = 30
_FAINT = 0.25
_SHARE_WITH_A_SLIP = 0.5
_BATCH = 300


class Run(NamedTuple):
    """One parser's output beside gold, and how much each of its sentences counts."""

    sentences: Sequence[Judged]
    weight: float = 1.0


def calibrate(bundle: Path, manifest: Manifest, runs: Sequence[Run]) -> None:
    """Write the combiners for each kind in `runs`, and seal the bundle.

    The signals must not have been trained on these sentences.
    """
    signals = Signals.load(bundle, manifest.signals)
    runs = [Run(list(comparable(run.sentences, manifest)), run.weight) for run in runs]
    if not any(run.sentences for run in runs):
        raise _too_few(0, " or ".join(manifest.kinds))
    (bundle / "combiner").mkdir(exist_ok=True)
    for kind in manifest.kinds:
        of_kind = [Run([s for s in run if s.gold.kind == kind], weight) for run, weight in runs]
        if count := sum(len(run.sentences) for run in of_kind):
            if count < _FEWEST_SENTENCES:
                raise _too_few(count, kind)
            _calibrate_kind(bundle, manifest, signals, of_kind, kind)
    manifest.seal(bundle)


def _calibrate_kind(
    bundle: Path, manifest: Manifest, signals: Signals, runs: Sequence[Run], kind: Kind
) -> None:
    def fit(author: Author, parses: Iterable[Parse]) -> Combiner:
        combiner, figures = Fitting(prepare_lessons(signals, list(parses))).combiner()
        combiner.save(combiner_path(bundle, kind, author))
        if author == "parser":
            manifest.figures |= {f"{kind}_{name}": v for name, v in figures.items()}
        return combiner

    combiner = fit("parser", examples(runs))
    if signals.ensemble:
        fit("critic", _critics_parses(signals, runs, kind))
    if reranker := fit_reranker(list(prepare_contests(signals, combiner, rival_lists(runs)))):
        reranker.save(reranker_path(bundle, kind))


def comparable(sentences: Sequence[Judged], manifest: Manifest) -> Iterator[Judged]:
    """Each sentence with those candidates that can be held against gold, in the bundle's scheme."""

    def in_scheme(sentences: list[Sentence]) -> Iterator[list[Candidate]]:
        for sentence in assign_schemes(sentences):
            yield [
                replace(c, tree=convert(c.tree, c.scheme, manifest.scheme, None).tree)
                if isinstance(c.tree, DependencyTree)
                else c
                for c in sentence.candidates
            ]

    parses = in_scheme([judged.sentence for judged in sentences])
    golds = in_scheme([Sentence((Candidate("", judged.gold),)) for judged in sentences])
    passed_over = 0
    for candidates, (golden,) in zip(parses, golds, strict=True):
        gold = golden.tree
        assert gold
        usable = [
            c for c in candidates if c.tree and (c.kind, len(c.tree)) == (gold.kind, len(gold))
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


def examples(runs: Sequence[Run]) -> Iterator[Parse]:
    """Each first candidate, and faintly some worse trees, since users grade those too.

    A good parser seldom errs where the networks are certain, so from its output alone a combiner
    would learn to excuse blatant mistakes.
    """
    chance = random.Random(0)
    corrupter = Corrupter(gold for run in runs for _, gold in run.sentences)
    for sentences, weight in runs:
        for sentence, gold in sentences:
            first, *rest = (c.tree for c in sentence.candidates if c.tree)
            yield Parse(first, gold, weight)
            if rest:
                yield Parse(chance.choice(rest), gold, weight * _FAINT, is_typical=False)
            if chance.random() < _SHARE_WITH_A_SLIP:
                yield Parse(corrupter.slip(first), gold, weight * _FAINT, is_typical=False)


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


def _critics_parses(signals: Signals, runs: Sequence[Run], kind: Kind) -> Iterator[Parse]:
    """Where runs have different gold trees for a sentence, the last is taken."""
    golds = list({gold.forms: gold for run in runs for _, gold in run.sentences}.values())
    for start in range(0, len(golds), _BATCH):
        batch = golds[start : start + _BATCH]
        hearing = signals.hear((gold.forms for gold in batch), kind)
        assert hearing
        yield from (Parse(hearing.trees[gold.forms], gold) for gold in batch)


def _too_few(count: int, kind: str) -> ParsegradeError:
    needed = f"at least {_FEWEST_SENTENCES} {kind} parses with gold trees"
    return ParsegradeError("too-few-sentences", f"calibration needs {needed}, got {count}")
