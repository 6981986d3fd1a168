"""A BiLSTM encoder with a head for each kind of tree.

Both kinds are scored over pairs of words: (dependent, head), or a span's (first, last).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from parsegrade.networks.inventory import Inventory
from parsegrade.networks.lexicon import SPELLING_BUCKETS, VECTOR_STEP, Lexicon
from parsegrade.networks.runtime import ACTIVATION_LIMIT
from parsegrade.syntax.trees import Kind
from parsegrade.training.recipes import HeadShape, LstmShape

MAX_DISTANCE = 48


@dataclass
class HeadOutput:
    pairs: Tensor  # (sentences, words, words)
    left: Tensor  # (sentences, words, label width)
    right: Tensor
    tags: Tensor  # (sentences, words, tags)


class SharedDropout(nn.Dropout):
    """One mask for all the words of a sentence (Gal & Ghahramani 2016)."""

    def forward(self, states: Tensor) -> Tensor:
        return states * super().forward(torch.ones_like(states[:, :1])) if self.training else states


class Head(nn.Module):
    """A biaffine score for every pair of words, and a label for any pair asked about."""

    def __init__(self, width: int, shape: LstmShape | HeadShape, inventory: Inventory) -> None:
        super().__init__()
        self.widths = [shape.pair, shape.pair, shape.label, shape.label, len(inventory.tags)]
        self.scale = shape.pair**-0.5
        self.project = nn.Linear(width, sum(self.widths))
        self.bilinear = nn.Linear(shape.pair, shape.pair)
        self.distance = nn.Parameter(torch.zeros(2 * MAX_DISTANCE + 1))
        self.classify = nn.Linear(shape.label, len(inventory.labels))
        self.dropout = SharedDropout(shape.dropout * 0.7)
        nn.init.zeros_(self.bilinear.weight)

    def forward(self, states: Tensor) -> HeadOutput:
        rows, columns, left, right, tags = self.project(states).split(self.widths, dim=-1)
        rows = self.bilinear(self.dropout(rows.relu())) * self.scale
        pairs = (rows @ self.dropout(columns.relu()).mT).float()
        positions = torch.arange(states.shape[1])
        offsets = (positions - positions[:, None]).clamp(-MAX_DISTANCE, MAX_DISTANCE)
        pairs = pairs + self.distance[offsets + MAX_DISTANCE]
        return HeadOutput(pairs, left.contiguous(), right.contiguous(), tags.float())

    def label(
        self, output: HeadOutput, sentence: Tensor | int, row: Tensor, column: Tensor
    ) -> Tensor:
        start = sentence * output.left.shape[1]
        left = output.left.flatten(0, 1).index_select(0, start + row)
        right = output.right.flatten(0, 1).index_select(0, start + column)
        with torch.autocast("cpu", enabled=False):  # The number of pairs is never the same twice.
            logits: Tensor = self.classify((left + right).relu().float())
        return logits


class Network(nn.Module):
    vectors: Tensor

    def __init__(self, shape: LstmShape, lexicon: Lexicon, kinds: Mapping[Kind, Inventory]) -> None:
        super().__init__()
        self.shape = shape
        self.register_buffer("vectors", torch.from_numpy(lexicon.vectors), persistent=False)
        self.spelling = nn.EmbeddingBag(SPELLING_BUCKETS, shape.spelling, mode="sum")
        widths = [lexicon.vectors.shape[1] + shape.spelling] + [2 * shape.hidden] * shape.layers
        self.layers = nn.ModuleList(
            nn.LSTM(width, shape.hidden, batch_first=True, bidirectional=True)
            for width in widths[:-1]
        )
        self.norms = nn.ModuleList(nn.LayerNorm(width) for width in widths[1:])
        self.heads = {kind: Head(widths[-1], shape, classes) for kind, classes in kinds.items()}
        self.registered_heads = nn.ModuleDict({str(k): head for k, head in self.heads.items()})
        self.dropout = SharedDropout(shape.dropout)
        # Most buckets are never trained, and must then say nothing.
        nn.init.zeros_(self.spelling.weight)

    def forward(self, words: Tensor) -> Tensor:
        """From `Lexicon.encode`'s rows, (sentences, words + 2, 7), to a state for each word."""
        inputs = self._embed(words)
        total = torch.zeros(())
        for layer, norm in zip(self.layers, self.norms, strict=True):
            total = total + layer(self._bounded(inputs))[0]
            inputs = norm(total)
        return self._bounded(inputs)[:, 1:-1]

    def _bounded(self, states: Tensor) -> Tensor:
        dropped: Tensor = self.dropout(nn.functional.hardtanh(states, *_LIMITS))
        return dropped

    def _embed(self, words: Tensor) -> Tensor:
        kept = torch.ones(words.shape)
        if self.training:
            # The word's own hash (column 1) is the easiest to memorise, so it is hidden most.
            rates = torch.full(words.shape[-1:], self.shape.dropout / 3)
            rates[1] = self.shape.dropout * 1.2
            hidden_whole = torch.rand(*words.shape[:2], 1) < self.shape.dropout / 8
            kept = ((torch.rand(words.shape) > rates) & ~hidden_whole).float()
        vectors = self.vectors[words[..., 0]] * (VECTOR_STEP * kept[..., :1])
        spelling = self.spelling(
            words[..., 1:].flatten(0, 1), per_sample_weights=kept[..., 1:].flatten(0, 1)
        )
        return torch.cat([vectors, spelling.unflatten(0, words.shape[:2])], dim=-1)


_LIMITS = (-ACTIVATION_LIMIT, ACTIVATION_LIMIT)
