"""One network from treebanks, kept in a checkpoint so that it is trained only once."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import torch

from parsegrade.memory import keep_freed_memory
from parsegrade.networks.inventory import Inventory
from parsegrade.networks.lexicon import Lexicon
from parsegrade.syntax.trees import Kind
from parsegrade.training.networks.examples import TrainingTree
from parsegrade.training.networks.fitting import fit, save_whole
from parsegrade.training.networks.model import Network
from parsegrade.training.recipes import LstmShape, Recipe, Treebank
from parsegrade.training.teaching import TREEBANKS, read_taught

_LONGEST = 100
"""Longer sentences are few, and slow to train on."""


def train_network(
    treebanks: Sequence[Treebank],
    lexicon_path: Path,
    inventories: Mapping[Kind, Inventory],
    recipe: Recipe,
    seed: int,
    checkpoint: Path,
    taught: Path,
) -> None:
    """`taught` is the folder of a teacher's parses, which need not exist."""
    keep_freed_memory()
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    lexicon = Lexicon.load(lexicon_path)
    network = Network(recipe.shape, lexicon, inventories)
    examples = list(_sample(treebanks, lexicon, inventories, recipe.sample, seed))
    of_other_kinds = dict(read_taught(taught / TREEBANKS))
    for example in examples:
        example.targets = of_other_kinds.get(example.forms, {}) | example.targets
    chance = np.random.default_rng(seed)
    examples += (
        TrainingTree(forms, None, recipe.taught, np.array(lexicon.encode(forms)), targets)
        for forms, targets in read_taught(taught)
        if chance.random() < recipe.sample
    )
    fit(network, examples, recipe, seed, checkpoint.with_suffix(".progress"))
    save_whole(network.state_dict(), checkpoint)


def load_network(
    checkpoint: Path, shape: LstmShape, lexicon: Lexicon, inventories: Mapping[Kind, Inventory]
) -> Network:
    network = Network(shape, lexicon, inventories)
    network.load_state_dict(torch.load(checkpoint, weights_only=True))
    return network.eval()


def _sample(
    treebanks: Sequence[Treebank],
    lexicon: Lexicon,
    inventories: Mapping[Kind, Inventory],
    share: float,
    seed: int,
) -> Iterator[TrainingTree]:
    """A share of each treebank, drawn without replacement as in SEPA."""
    random = np.random.default_rng(seed)
    for treebank in treebanks:
        size = len(treebank.trees)
        for index in random.choice(size, round(share * size), replace=False):
            if len(tree := treebank.trees[index]) <= _LONGEST:
                yield TrainingTree.of(
                    tree, treebank.weight, lexicon.encode(tree.forms), inventories
                )
