"""The judge's training loop, which goes on from where it was interrupted."""

import logging
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from parsegrade.networks.inventory import Inventory
from parsegrade.networks.pretrained.pieces import PieceTokenizer
from parsegrade.syntax.trees import ConstituencyTree, Kind
from parsegrade.training.networks.examples import TrainingTree, draw_epoch
from parsegrade.training.networks.fitting import (
    NO_TARGETS,
    fast_arithmetic,
    resume,
    save_progress,
    sentence_losses,
)
from parsegrade.training.networks.judge import Judge, PieceBatch
from parsegrade.training.networks.projection import projected
from parsegrade.training.recipes import JudgeRecipe, Treebank

_log = logging.getLogger(__name__)
_LONGEST = 200
"""In pieces. Longer sentences are few, and slow to train on."""
_MASKED = 0.06
_PROJECTED_WEIGHT = 0.5
_WARM_UP = 0.025
_MEASURED_SENTENCES = 64
_SECONDS_BETWEEN_SAVES = 120


def fit_judge(
    judge: Judge,
    tokenizer: PieceTokenizer,
    treebanks: Sequence[Treebank],
    inventories: Mapping[Kind, Inventory],
    recipe: JudgeRecipe,
    progress: Path,
) -> None:
    """`progress` is a file in which the run keeps its state."""
    examples = _examples(treebanks, tokenizer, inventories, len(judge.transformer.positions))
    random = np.random.default_rng(recipe.seed)
    batches = draw_epoch(examples, recipe.batch_pieces, random)
    draws = random.random((len(examples), 1 + recipe.members)) < recipe.sample
    draws[:, 0] = True
    learners = dict(zip(map(id, examples), draws, strict=True))
    optimiser = _optimiser(judge, recipe)
    first = resume(judge, optimiser, progress)
    if not judge.means.any():
        sample = [batch[0].forms for batch in batches[:_MEASURED_SENTENCES]]
        judge.measure(PieceBatch.of([tokenizer.sentence(forms) for forms in sample]))
    if torch.get_default_device().type == "cpu":
        for linear in judge.transformer.linears.values():
            linear.use_bytes()
    judge.train()
    last_saved, losses = time.monotonic(), []
    for step in tqdm(range(first, len(batches)), "judge", unit="step", leave=False, disable=None):
        torch.manual_seed(step)
        batch, done = batches[step], (step + 0.5) / len(batches)
        pieces = _masked(batch, tokenizer)
        shares = torch.as_tensor(np.array([learners[id(example)] for example in batch])).T
        with fast_arithmetic():
            own, members = _losses(judge, pieces, batch, shares, done > recipe.project_from)
        ((own + members) / recipe.batch_pieces).backward()  # type: ignore[no-untyped-call]
        _step(optimiser, min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP)))
        losses.append(own.item() / sum(len(example.forms) for example in batch))
        if time.monotonic() - last_saved > _SECONDS_BETWEEN_SAVES or step + 1 == len(batches):
            _log.info("judge: step %d of %d, loss %.3f", step + 1, len(batches), np.mean(losses))
            save_progress(judge, optimiser, step + 1, progress)
            last_saved, losses = time.monotonic(), []
    judge.eval()


def _examples(
    treebanks: Sequence[Treebank],
    tokenizer: PieceTokenizer,
    inventories: Mapping[Kind, Inventory],
    positions: int,
) -> list[TrainingTree]:
    return [
        TrainingTree.of(tree, bank.weight, ids, inventories)
        for bank in treebanks
        for tree in bank.trees
        if len(ids := tokenizer.sentence(tree.forms).ids) <= min(_LONGEST, positions)
    ]


def _optimiser(judge: Judge, recipe: JudgeRecipe) -> torch.optim.Optimizer:
    """Members are a group apart, so that their gradients do not count against the judge's."""
    by_network = zip(*judge.heads.values(), strict=True)
    own, *members = ([p for head in heads for p in head.parameters()] for heads in by_network)
    groups = [
        {"params": list(judge.transformer.parameters()), "rate": recipe.adapter_rate},
        {"params": [*own, judge.mix], "rate": recipe.head_rate},
        *({"params": member, "rate": recipe.head_rate} for member in members),
    ]
    return torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.02, fused=True)


def _step(optimiser: torch.optim.Optimizer, pace: float) -> None:
    for group in optimiser.param_groups:
        torch.nn.utils.clip_grad_norm_(group["params"], 1.0)
        group["lr"] = pace * group["rate"]
    optimiser.step()
    optimiser.zero_grad()


def _masked(batch: Sequence[TrainingTree], tokenizer: PieceTokenizer) -> PieceBatch:
    pieces = PieceBatch.of([tokenizer.sentence(example.forms) for example in batch])
    hidden = torch.rand(pieces.ids.shape) < _MASKED
    hidden[:, 0] = False
    return pieces._replace(ids=pieces.ids.masked_fill(hidden, tokenizer.mask))


def _losses(
    judge: Judge, pieces: PieceBatch, batch: Sequence[TrainingTree], shares: Tensor, projects: bool
) -> tuple[Tensor, Tensor]:
    """The losses of judge and members. `shares` is (networks, sentences), true for a learner."""
    states = judge(pieces)
    totals = torch.zeros(len(states))
    for kind, heads in judge.heads.items():
        outputs = [head(each) for head, each in zip(heads, states, strict=True)]
        targets = [example.targets.get(kind, NO_TARGETS) for example in batch]
        for row, example in enumerate(batch):
            if projects and kind == "dependency" and isinstance(example.tree, ConstituencyTree):
                targets[row] = projected(example.tree, heads[0], outputs[0], row)
        weights = torch.tensor([1 if kind in each.targets else _PROJECTED_WEIGHT for each in batch])
        losses = [
            sentence_losses(kind, *pair, targets) for pair in zip(heads, outputs, strict=True)
        ]
        totals = totals + (torch.stack(losses) * shares * weights).sum(1)
    return totals[0], totals[1:].sum()
