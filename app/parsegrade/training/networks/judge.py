"""The judge: parsing heads on an adapted pretrained encoder."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils.rnn import pad_sequence

from parsegrade.networks.inventory import Inventory
from parsegrade.networks.pretrained.checkpoint import Checkpoint
from parsegrade.networks.pretrained.pieces import Pieces
from parsegrade.networks.runtime import ACTIVATION_LIMIT
from parsegrade.syntax.trees import Kind
from parsegrade.training.networks.model import Head
from parsegrade.training.networks.transformer import Transformer
from parsegrade.training.recipes import JudgeRecipe

MIX_SPEED = 5
"""The few numbers that weigh the layers have far to move, so they are magnified."""


class PieceBatch(NamedTuple):
    ids: Tensor  # (sentences, pieces)
    is_real: Tensor  # (sentences, pieces)
    ends: Tensor  # (sentences, words, 2): each word's first and last piece, counted over the batch

    @classmethod
    def of(cls, sentences: Sequence[Pieces]) -> Self:
        ids = pad_sequence([torch.tensor(each.ids) for each in sentences], True, -1)
        ends = pad_sequence([torch.tensor([s.firsts, s.lasts]).T for s in sentences], True)
        starts = torch.arange(len(ids))[:, None, None] * ids.shape[1]
        return cls(ids.clamp(min=0), ids >= 0, ends + starts)


class Judge(nn.Module):
    """Network 0 is the judge itself, and any others are members. Each mixes the layers its way."""

    means: Tensor
    spreads: Tensor
    """Of each unit of each layer before training: (layers, width)."""

    def __init__(
        self, checkpoint: Checkpoint, recipe: JudgeRecipe, kinds: Mapping[Kind, Inventory]
    ) -> None:
        super().__init__()
        layers, width = min(recipe.layers, checkpoint.layers), checkpoint.width
        self.transformer = Transformer(checkpoint, layers, recipe.rank)
        self.register_buffer("means", torch.zeros(layers, width))
        self.register_buffer("spreads", torch.ones(layers, width))
        # Members start from different layers of the upper half, so that they disagree.
        favoured = torch.linspace((layers - 1) / 2, layers - 1, recipe.members)[:, None]
        peaked = -((torch.arange(layers) - favoured) ** 2)
        rising = torch.linspace(-1.5, 0, layers)[None]
        self.mix = nn.Parameter(torch.cat([rising, peaked]) / MIX_SPEED)
        shapes = [recipe.head, *[recipe.member_head] * recipe.members]
        self.heads = {
            kind: [Head(2 * width, shape, inventory) for shape in shapes]
            for kind, inventory in kinds.items()
        }
        self.registered_heads = nn.ModuleDict(
            {str(kind): nn.ModuleList(heads) for kind, heads in self.heads.items()}
        )
        self.dropout = nn.Dropout(recipe.head.dropout)

    @torch.no_grad()
    def measure(self, batch: PieceBatch) -> None:
        """Take the scale of the encoder's units from a sample, before training."""
        self.transformer.measure_smoothing(batch.ids, batch.is_real)
        states = torch.stack(self.transformer(batch.ids, batch.is_real))[:, batch.is_real.flatten()]
        self.means, self.spreads = states.mean(1), states.std(1).clamp(min=1e-3)

    @property
    def shares(self) -> Tensor:
        """How much each network takes from each layer: (networks, layers)."""
        return (self.mix * MIX_SPEED).softmax(1)

    def forward(self, batch: PieceBatch) -> list[Tensor]:
        """For each network, a state for each word: (sentences, words, 2 * width)."""
        layers = torch.stack(self.transformer(batch.ids, batch.is_real)).float()
        standard = (layers - self.means[:, None]) / self.spreads[:, None]
        with torch.autocast(layers.device.type, enabled=False):
            mixed = [torch.tensordot(self.shares[0], standard, 1)]
            mixed += torch.tensordot(self.shares[1:], standard.detach(), 1).unbind()
        kept = self.dropout(torch.ones(*batch.ends.shape[:2], 2 * layers.shape[2]))
        return [self._by_word(states, batch.ends) * kept for states in mixed]

    def _by_word(self, states: Tensor, ends: Tensor) -> Tensor:
        normal = functional.layer_norm(states, states.shape[-1:])
        bounded = functional.hardtanh(normal, -ACTIVATION_LIMIT, ACTIVATION_LIMIT)
        return bounded.index_select(0, ends.flatten()).view(*ends.shape[:2], -1)
