"""Everything that a bundle is built from."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from parsegrade.grading.manifest import Manifest
from parsegrade.syntax.trees import Tree
from parsegrade.training.calibration import Run
from parsegrade.training.recipes import Recipe, Treebank


@dataclass(frozen=True)
class EnsemblePlan:
    treebanks: Sequence[Treebank]
    critic: Recipe
    member: Recipe
    members: int = 8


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

    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        recipes = self.ensemble and (self.ensemble.critic, self.ensemble.member)
        members = self.ensemble.members if self.ensemble else 0
        texts = [(path.name, path.stat().st_size) for path in self.texts]
        runs = [(len(run.sentences), run.weight) for run in self.runs]
        for part in (recipes, members, texts, runs, *self.gold, *self.noisy):
            digest.update(repr(part).encode())
        return digest.hexdigest()
