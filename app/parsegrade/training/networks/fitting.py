"""The training loop of one network."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from tqdm import tqdm

from parsegrade.syntax.trees import Kind
from parsegrade.training.networks.examples import (
    UNKNOWN,
    TrainingTree,
    certain,
    draw_epoch,
    pad_words,
)
from parsegrade.training.networks.model import Head, HeadOutput, Network
from parsegrade.training.recipes import Recipe
from parsegrade.training.teaching import Targets

_WARM_UP = 0.02
_WEIGHT_DECAY = 0.02
NO_TARGETS = certain([], [])
_SPELLING_SPEED = 4
"""A spelling bucket is seldom seen, so it takes longer steps."""


def fit(
    network: Network, examples: Sequence[TrainingTree], recipe: Recipe, seed: int, progress: Path
) -> None:
    """`progress` is a file in which the run keeps its state after each epoch."""
    optimiser = _optimiser(network, recipe)
    first = resume(network, optimiser, progress)
    name = f"network {seed}"
    with tqdm(None, name, recipe.epochs, False, unit="epoch", unit_scale=True, disable=None) as bar:
        bar.update(first)
        for epoch in range(first, recipe.epochs):
            network.train()
            batches = draw_epoch(examples, recipe.batch_words, np.random.default_rng([seed, epoch]))
            for step, batch in enumerate(batches):
                done = (epoch + (step + 0.5) / len(batches)) / recipe.epochs
                with fast_arithmetic():
                    loss = _batch_loss(network, batch) / recipe.batch_words
                loss.backward()  # type: ignore[no-untyped-call]
                pace = min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP))
                _step(network, optimiser, pace * recipe.learning_rate)
                bar.update(min(1 / len(batches), recipe.epochs - bar.n))
            save_progress(network, optimiser, epoch + 1, progress)


def save_progress(
    network: nn.Module, optimiser: torch.optim.Optimizer, done: int, progress: Path
) -> None:
    state = {"network": network.state_dict(), "optimiser": optimiser.state_dict(), "done": done}
    save_whole(state, progress)


def save_whole(state: object, path: Path) -> None:
    """Python does the writing, since torch's error for a full disk does not give the cause."""
    torch.save(state, buffer := BytesIO())
    path.with_suffix(".unfinished").write_bytes(buffer.getbuffer())
    path.with_suffix(".unfinished").replace(path)


def resume(network: nn.Module, optimiser: torch.optim.Optimizer, progress: Path) -> int:
    """How many steps or epochs are done."""
    if not progress.exists():
        return 0
    saved = torch.load(progress, torch.get_default_device(), weights_only=True)
    network.load_state_dict(saved["network"])
    optimiser.load_state_dict(saved["optimiser"])
    return int(saved["done"])


def fast_arithmetic() -> torch.autocast:
    native = torch.cpu.get_capabilities()
    enabled = any(native.get(name) for name in ("avx512_bf16", "amx_bf16"))
    return torch.autocast("cpu", torch.bfloat16, enabled=enabled)


def _optimiser(network: Network, recipe: Recipe) -> torch.optim.Optimizer:
    spelling = network.spelling.weight
    groups = [
        {"params": [p for p in network.parameters() if p is not spelling], "speed": 1},
        {"params": [spelling], "speed": _SPELLING_SPEED},
    ]
    return torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=_WEIGHT_DECAY, fused=True)


def _step(network: Network, optimiser: torch.optim.Optimizer, learning_rate: float) -> None:
    torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
    for group in optimiser.param_groups:
        group["lr"] = group["speed"] * learning_rate
    optimiser.step()
    optimiser.zero_grad()


def _batch_loss(network: Network, batch: Sequence[TrainingTree]) -> Tensor:
    # Every head reads every sentence: oneDNN compiles a kernel for each new shape of input.
    states = network(pad_words(batch))
    total = torch.zeros(())
    for kind, head in network.heads.items():
        targets = [example.targets.get(kind, NO_TARGETS) for example in batch]
        total = total + sentence_losses(kind, head, head(states), targets).sum()
    return total


def sentence_losses(
    kind: Kind, head: Head, output: HeadOutput, targets: Sequence[Targets]
) -> Tensor:
    tags = torch.full(output.tags.shape[:2], UNKNOWN)
    real = torch.arange(tags.shape[1]) < torch.tensor([len(t.tags) for t in targets])[:, None]
    tags[real] = torch.as_tensor(np.concatenate([t.tags for t in targets]))
    row, column, label = torch.as_tensor(np.concatenate([t.pairs for t in targets])).T
    sentence = torch.repeat_interleave(torch.tensor([len(t.pairs) for t in targets]))
    chances = torch.as_tensor(np.concatenate([t.chances for t in targets]))

    by_word = functional.cross_entropy(output.tags.flatten(0, 1), tags.flatten(), reduction="none")
    by_sentence = 0.5 * by_word.view_as(tags).sum(1)
    labels = head.label(output, sentence, row, column)
    by_pair = functional.cross_entropy(labels, label, reduction="none")
    if kind == "dependency":
        choices = output.pairs.masked_fill(~real[:, None], -1e9)[sentence, row]
        by_pair = by_pair + functional.cross_entropy(choices, column, reduction="none")
    else:
        gold = torch.zeros_like(output.pairs).index_put_((sentence, row, column), chances, True)
        spans = functional.binary_cross_entropy_with_logits(output.pairs, gold, reduction="none")
        by_sentence = by_sentence + (spans * real[:, None]).triu().sum((1, 2))
    return by_sentence.index_add(0, sentence, by_pair * chances)
