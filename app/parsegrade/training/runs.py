"""Parsers' output beside gold, as the examples that calibration learns from."""

import logging
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from parsegrade.evaluation.gold import Judged
from parsegrade.evaluation.stable import StableArcs
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.checks import Unparsed, own_candidate
from parsegrade.grading.manifest import Manifest
from parsegrade.grading.parses import in_scheme
from parsegrade.syntax.schemes.detection import as_treebank, assign_schemes
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import Tree
from parsegrade.training.corruption import Corrupter
from parsegrade.training.labelled import Labelled

_log = logging.getLogger(__name__)
_FAINT = 0.25
_SHARE_WITH_A_SLIP = 0.5
_BATCH = 300


class Run(NamedTuple):
    """One parser's output beside gold, and how much each of its sentences counts.

    Where the gold trees follow older guidelines, `stable` tells which arcs to learn from.
    """

    sentences: Sequence[Judged]
    weight: float = 1.0
    stable: StableArcs | None = None
    is_test: bool = False
    """Whether `stable` holds a test set, whose own trees must then teach nothing."""

    def labelled(self, number: int) -> Iterator[list[Labelled]]:
        """Each sentence's candidates. `number` is the run's own."""
        for sentence, gold in self.sentences:
            stable = self.stable.of(gold) if self.stable else None
            yield [
                Labelled(c, gold, self.weight, stable=stable, run=number)
                for c in sentence.candidates
            ]

    @property
    def current_golds(self) -> Iterator[Tree]:
        for _, gold in self.sentences:
            if not self.stable or (self.is_test and all(self.stable.of(gold))):
                yield gold
            elif not self.is_test and (current := self.stable.current(gold)):
                yield current


def comparable(sentences: Sequence[Judged], manifest: Manifest) -> Iterator[Judged]:
    """Each sentence with the candidates that can be held against gold, which takes our scheme."""
    parses = assign_schemes([judged.sentence for judged in sentences], None, manifest.language)
    golds = as_treebank([judged.gold for judged in sentences])
    passed_over = 0
    for sentence, golden in zip(parses, golds, strict=True):
        gold = in_scheme(golden, manifest.scheme, None).tree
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


def first_candidates(runs: Sequence[Run]) -> Iterator[Labelled]:
    return (first for number, run in enumerate(runs) for first, *_ in run.labelled(number))


def other_trees(runs: Sequence[Run], scheme: str | None) -> Iterator[Labelled]:
    """Faintly, worse trees and better ones than the parsers' first, since users grade those too.

    A good parser seldom errs where the networks are certain, so from its output alone a combiner
    would learn to excuse blatant mistakes. And without right trees it would never suspect the
    networks themselves.
    """
    chance = random.Random(0)
    corrupter = Corrupter(gold for run in runs for _, gold in run.sentences)
    for number, run in enumerate(runs):
        faint = {"weight": run.weight * _FAINT, "is_typical": False}
        for first, *rest in run.labelled(number):
            if rest:
                yield replace(chance.choice(rest), **faint)  # type: ignore[arg-type]
            if (tree := first.candidate.tree) and chance.random() < _SHARE_WITH_A_SLIP:
                slipped = replace(first.candidate, tree=corrupter.slip(tree))
                yield replace(first, candidate=slipped, **faint)  # type: ignore[arg-type]
    golds = _distinct_golds(runs)
    weight = _FAINT / 2 * sum(run.weight * len(run.sentences) for run in runs) / max(len(golds), 1)
    for gold in golds[::2]:
        own = scheme if gold.kind == "dependency" else None
        yield Labelled(Candidate("", gold, scheme=own), gold, weight, is_typical=False)


def own_parses(runs: Sequence[Run], bundle: Bundle) -> Iterator[Labelled]:
    golds = _distinct_golds(runs)
    for start in range(0, len(golds), _BATCH):
        batch = golds[start : start + _BATCH]
        predictions = bundle.predict((gold.forms for gold in batch), batch[0].kind)
        for gold in batch:
            words = Unparsed(gold.forms, gold.kind)
            yield Labelled(own_candidate(words, predictions, bundle.manifest.scheme), gold)


def rival_lists(runs: Sequence[Run]) -> list[list[Labelled]]:
    """The k-best lists or, with none, different parsers' trees for the same words.

    Each of those also comes without the weightiest parser's. If that one always won, the reranker
    would learn to know its style and nothing else.
    """
    ranked = sorted(runs, key=lambda run: -run.weight)
    lists = [each for number, run in enumerate(ranked) for each in run.labelled(number)]
    if k_best := [each for each in lists if len(each) > 1]:
        return k_best
    by_words: dict[tuple[str, ...], dict[int, Labelled]] = defaultdict(dict)
    for (first,) in lists:
        by_words[first.gold.forms][first.run] = first
    groups = (list(group.values())[skip:] for skip in (0, 1) for group in by_words.values())
    return [group for group in groups if len(group) > 1]


def _distinct_golds(runs: Sequence[Run]) -> list[Tree]:
    return list({gold.forms: gold for run in runs for gold in run.current_golds}.values())
