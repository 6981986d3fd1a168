"""Everything that a bundle is built from."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from parsegrade.grading.manifest import Manifest
from parsegrade.networks.pretrained.source import EncoderSource
from parsegrade.syntax.trees import Tree
from parsegrade.training.recipes import JudgeRecipe, Recipe, Treebank
from parsegrade.training.runs import Run


class Quota(NamedTuple):
    """How many words of a text the teacher reads."""

    statements: int
    questions: int = 0


@dataclass(frozen=True)
class TeachingPlan:
    teacher: Path
    """The folder of a network, such as a judge, that has the inventories of the treebanks."""
    quotas: Mapping[Path, Quota]
    annotated: Sequence[tuple[str, ...]] = ()
    """Sentences of the treebanks, to which the teacher gives the kind of tree that they lack."""


@dataclass(frozen=True)
class EnsemblePlan:
    treebanks: Sequence[Treebank]
    critic: Recipe
    member: Recipe
    members: int = 8
    teaching: TeachingPlan | None = None


@dataclass(frozen=True)
class JudgePlan:
    encoder: EncoderSource
    treebanks: Sequence[Treebank]
    recipe: JudgeRecipe
    start: Path | None = None
    """The folder of a judge on the same encoder, whose adapters training begins with."""
    keeps_heads: bool = False
    """Whether its heads are taken up as well, as a second round on the same labels can."""

    def fingerprint(self) -> str:
        sizes = [(len(bank.trees), bank.weight) for bank in self.treebanks]
        return hashlib.sha256(
            repr((self.encoder, sizes, self.recipe, self.start)).encode()
        ).hexdigest()


@dataclass(frozen=True)
class Plan:
    """The signals learn from `gold`, the combiner from `runs` or else from `held_out`."""

    manifest: Manifest
    gold: Sequence[Tree]
    ensemble: EnsemblePlan | None
    texts: Sequence[Path] = ()
    runs: Sequence[Run] = ()
    held_out: Sequence[Tree] = ()
    noisy: Sequence[Tree] = ()
    """Parses whose own rules join the grammar."""
    judge: JudgePlan | None = None

    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        networks = self.ensemble and replace(self.ensemble, treebanks=())
        texts = [(path.name, path.stat().st_size) for path in self.texts]
        runs = [(len(run.sentences), run.weight) for run in self.runs]
        judge = [self.judge.fingerprint()] if self.judge else []
        for part in (*judge, networks, texts, runs, *self.gold, *self.noisy):
            digest.update(repr(part).encode())
        return digest.hexdigest()
