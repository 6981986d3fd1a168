"""Parses of the held-out sentences, for a bundle that is given no parser's output."""

import random
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from parsegrade.evaluation.gold import Judged
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import DependencyTree, Tree
from parsegrade.training.corruption import Corrupter
from parsegrade.training.plan import Plan
from parsegrade.training.runs import Run
from parsegrade.training.transitions import TransitionParser, can_learn

if TYPE_CHECKING:
    from parsegrade.training.networks.ensemble import EnsembleTrainer

_CORRUPTED_COPIES = 4
_TRANSITION_SAMPLES = (1.0, 0.7, 0.4)
_MOST_TREES = 2_000
_BESIDE_TRANSITIONS = 0.1
"""The weight of other mistakes. An outsider shares the members', and simulated ones are blatant."""
_BATCH = 300


def held_out_mistakes(plan: Plan, trainer: "EnsembleTrainer | None") -> Iterator[Run]:
    for kind in plan.manifest.kinds:
        golds = [tree for tree in plan.held_out if tree.kind == kind]
        unlike = list(_by_transitions(plan.gold, golds))
        yield from unlike
        weight = _BESIDE_TRANSITIONS if unlike else 1
        if trainer:
            for seed in trainer.outsiders:
                yield _run(golds, _parse_all(trainer.parser(seed, kind), golds), weight)
        else:
            corrupter = Corrupter([*plan.gold, *plan.noisy])
            for _ in range(_CORRUPTED_COPIES):
                yield _run(golds, list(map(corrupter.corrupt, golds)), weight)


def _by_transitions(training: Sequence[Tree], held_out: Sequence[Tree]) -> Iterator[Run]:
    seen, golds = ([t for t in ts if isinstance(t, DependencyTree)] for ts in (training, held_out))
    chance = random.Random(0)
    for share in _TRANSITION_SAMPLES if golds else ():
        if can_learn(sample := chance.sample(seen, round(share * min(len(seen), _MOST_TREES)))):
            yield _run(golds, TransitionParser(sample).parse(golds), 1)


def _parse_all(
    parse: Callable[[Sequence[Sequence[str]]], Sequence[Tree]], golds: Sequence[Tree]
) -> list[Tree]:
    batches = (golds[start : start + _BATCH] for start in range(0, len(golds), _BATCH))
    return [tree for batch in batches for tree in parse([gold.forms for gold in batch])]


def _run(golds: Sequence[Tree], trees: Sequence[Tree], weight: float) -> Run:
    pairs = zip(trees, golds, strict=True)
    return Run([Judged(Sentence((Candidate("", tree),)), gold) for tree, gold in pairs], weight)
