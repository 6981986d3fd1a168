"""The training loop of one network."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from tqdm import tqdm

from parsegrade.syntax.trees import Kind
from parsegrade.training.networks.examples import UNKNOWN, Example, Targets, draw_epoch, pad_words
from parsegrade.training.networks.model import Head, Network
from parsegrade.training.networks.projection import add_dependencies
from parsegrade.training.recipes import Recipe

_WARM_UP = 0.02
_PROJECTED_WEIGHT = 0.5
_SPELLING_SPEED = 6
"""A spelling bucket is seldom seen, so it takes longer steps."""


def fit(network: Network, examples: Sequence[Example], recipe: Recipe, seed: int) -> Iterator[int]:
    """Train in place, yielding the number of each finished epoch."""
    random = np.random.default_rng(seed)
    optimisers = _optimisers(network, recipe)
    projections = {math.ceil(share * recipe.epochs) for share in recipe.project_at}
    with tqdm(total=recipe.epochs, unit="epoch", unit_scale=True, leave=False, disable=None) as bar:
        for epoch in range(recipe.epochs):
            if epoch in projections and len(network.heads) > 1:
                with _fast_arithmetic():
                    add_dependencies(network.eval(), examples)
            network.train()
            batches = draw_epoch(examples, recipe.batch_words, random)
            for step, batch in enumerate(batches):
                done = (epoch + (step + 0.5) / len(batches)) / recipe.epochs
                with _fast_arithmetic():
                    loss = _batch_loss(network, batch) / recipe.batch_words
                loss.backward()  # type: ignore[no-untyped-call]
                _step(network, optimisers, min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP)))
                bar.update(min(1 / len(batches), recipe.epochs - bar.n))
            network.eval()
            yield epoch + 1


def _fast_arithmetic() -> torch.autocast:
    native = torch.cpu.get_capabilities()
    enabled = any(native.get(name) for name in ("avx512_bf16", "amx_bf16"))
    return torch.autocast("cpu", torch.bfloat16, enabled=enabled)


def _optimisers(network: Network, recipe: Recipe) -> list[torch.optim.Optimizer]:
    """Muon for the hidden matrices, which it fits in far fewer epochs; AdamW for the rest."""
    matrices, others = [], []
    for name, parameter in network.named_parameters():
        if parameter is not network.spelling.weight:
            is_hidden = parameter.ndim == 2 and "classify" not in name
            (matrices if is_hidden else others).append(parameter)
    rate, decay = recipe.learning_rate, recipe.weight_decay
    spelling = {"params": [network.spelling.weight], "lr": rate * _SPELLING_SPEED}
    optimisers: list[torch.optim.Optimizer] = [
        torch.optim.Muon(matrices, rate, decay, 0.9, ns_steps=4, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW([{"params": others}, spelling], rate, (0.9, 0.98), fused=True),
    ]
    for group in (group for optimiser in optimisers for group in optimiser.param_groups):
        group["peak"] = group["lr"]
    return optimisers


def _step(network: Network, optimisers: Sequence[torch.optim.Optimizer], pace: float) -> None:
    torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
    for optimiser in optimisers:
        for group in optimiser.param_groups:
            group["lr"] = group["peak"] * pace
        optimiser.step()
        optimiser.zero_grad()


def _batch_loss(network: Network, batch: Sequence[Example]) -> Tensor:
    states = network(pad_words(batch))
    total = torch.zeros(())
    for kind, head in network.heads.items():
        if rows := [row for row, example in enumerate(batch) if kind in example.targets]:
            weights = [1.0 if batch[row].tree.kind == kind else _PROJECTED_WEIGHT for row in rows]
            targets = [batch[row].targets[kind] for row in rows]
            total = total + _sentence_losses(kind, head, states[rows], targets) @ torch.tensor(
                weights
            )
    return total


def _sentence_losses(kind: Kind, head: Head, states: Tensor, targets: Sequence[Targets]) -> Tensor:
    output = head(states)
    tags = torch.full(states.shape[:2], UNKNOWN)
    real = torch.arange(tags.shape[1]) < torch.tensor([len(t.tags) for t in targets])[:, None]
    tags[real] = torch.from_numpy(np.concatenate([t.tags for t in targets]))
    row, column, label = torch.from_numpy(np.concatenate([t.pairs for t in targets])).T
    sentence = torch.repeat_interleave(torch.tensor([len(t.pairs) for t in targets]))

    by_sentence = 0.5 * functional.cross_entropy(output.tags.mT, tags, reduction="none").sum(1)
    labels = head.label(output, sentence, row, column)
    by_pair = functional.cross_entropy(labels, label, reduction="none")
    if kind == "dependency":
        choices = output.pairs.masked_fill(~real[:, None], -1e9)[sentence, row]
        by_pair = by_pair + functional.cross_entropy(choices, column, reduction="none")
    else:
        gold = torch.zeros_like(output.pairs)
        gold[sentence, row, column] = 1
        spans = functional.binary_cross_entropy_with_logits(output.pairs, gold, reduction="none")
        by_sentence = by_sentence + (spans * real[:, None]).triu().sum((1, 2))
    return by_sentence.index_add(0, sentence, by_pair)
