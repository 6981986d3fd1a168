"""Training the critic and the members side by side, one network a core."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

from tqdm import tqdm

from parsegrade.cores import all_cores
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.decoding import best_trees
from parsegrade.networks.inventory import Inventory, save_inventories
from parsegrade.networks.lexicon import Lexicon
from parsegrade.networks.parsers import Parsers
from parsegrade.processes import ProcessPool
from parsegrade.syntax.trees import KINDS, Kind, Tree
from parsegrade.training.networks.export import export
from parsegrade.training.networks.training import load_network, train_network
from parsegrade.training.plan import EnsemblePlan
from parsegrade.training.teaching import TAUGHT, confident_trees

CRITIC, FIRST_MEMBER = 0, 1

_OUTSIDERS_SAMPLES = (0.4, 0.7, 1.0, 1.0)
_MOST_PROCESSES = 8


class EnsembleTrainer:
    """Trains networks in the background. Each is known by its seed.

    **Outsiders** are trained like members but left out of the ensemble, so that their mistakes can
    calibrate it: a member would vote for its own.
    """

    def __init__(self, plan: EnsemblePlan, lexicon: Path, work: Path, *, outsiders: bool) -> None:
        self._work, self._lexicon = work, Lexicon.load(lexicon)
        trees = [tree for treebank in plan.treebanks for tree in treebank.trees]
        by_kind = {kind: [tree for tree in trees if tree.kind == kind] for kind in KINDS}
        self._inventories = {kind: Inventory.of(own) for kind, own in by_kind.items() if own}
        self._recipes = [plan.critic, *[plan.member] * plan.members]
        self.members = range(FIRST_MEMBER, len(self._recipes))
        self._recipes += [replace(plan.member, sample=s) for s in _OUTSIDERS_SAMPLES if outsiders]
        self.outsiders = range(self.members.stop, len(self._recipes))
        self._pool = ProcessPool(min(all_cores(), _MOST_PROCESSES))
        train = partial(train_network, plan.treebanks, lexicon, self._inventories)
        self._jobs = {
            seed: self._pool.submit(train, recipe, seed, self._checkpoint(seed), work / TAUGHT)
            for seed, recipe in enumerate(self._recipes)
            if not self._checkpoint(seed).exists()
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.__exit__(*error)

    def wait(self, seeds: Sequence[int]) -> None:
        for seed in tqdm(seeds, unit="network", leave=False, disable=None):
            if seed in self._jobs:
                self._jobs[seed].result()

    def write_ensemble(self, folder: Path) -> None:
        self._export(self.members, folder / "members")
        self._export([CRITIC], folder / "critic")
        self._lexicon.save(folder / "lexicon.npz")
        save_inventories(self._inventories, folder)

    def parser(self, seed: int, kind: Kind) -> Callable[[Sequence[Sequence[str]]], Sequence[Tree]]:
        folder, inventory = self._work / f"parser-{seed}", self._inventories[kind]
        self._export([seed], folder)
        parsers = Parsers(folder)
        return lambda words: best_trees(
            parsers.predict(SentenceBatch(words), kind)[folder.name], inventory
        )

    def confident_trees(self) -> Iterator[Tree]:
        """The teacher's, if there is one."""
        return confident_trees(self._work / TAUGHT, self._inventories)

    def _export(self, seeds: Sequence[int], folder: Path) -> None:
        self.wait(seeds)
        shape, paths = self._recipes[seeds[0]].shape, map(self._checkpoint, seeds)
        export([load_network(p, shape, self._lexicon, self._inventories) for p in paths], folder)

    def _checkpoint(self, seed: int) -> Path:
        return self._work / f"network-{seed}.pt"
