"""A frozen pretrained encoder with low-rank adapters (Hu et al. 2022)."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from parsegrade.features import Floats
from parsegrade.networks.pretrained.checkpoint import LINEARS, NORMS, Checkpoint
from parsegrade.training.networks.frozen import FrozenProduct


class AdaptedLinear(nn.Module):
    """`x @ (weight + up @ down).T + bias`, of which only `up` and `down` are trained."""

    weight: Tensor
    bias: Tensor
    smoothing: Tensor
    """A divisor for each input, which keeps its outliers from taking up a byte's whole range."""

    def __init__(self, weight: Floats, bias: Floats, rank: int) -> None:
        super().__init__()
        outputs, inputs = weight.shape
        self.register_buffer("weight", torch.as_tensor(weight), persistent=False)
        self.register_buffer("bias", torch.as_tensor(bias), persistent=False)
        self.register_buffer("smoothing", torch.ones(inputs))
        self.down = nn.Parameter(torch.randn(rank, inputs) * inputs**-0.5)
        self.up = nn.Parameter(torch.zeros(outputs, rank))
        self._frozen: FrozenProduct | None = None

    def measure_smoothing(self, inputs: Tensor) -> None:
        """As in SmoothQuant (Xiao et al. 2023), from `inputs` of shape (pieces, inputs)."""
        ratios = inputs.abs().amax(0) / self.weight.abs().amax(0).clamp(min=1e-6)
        self.smoothing = (ratios / ratios.median()).clamp(0.1, 1000).sqrt()

    def use_bytes(self) -> None:
        self._frozen = FrozenProduct(self.weight, self.smoothing)

    def forward(self, inputs: Tensor) -> Tensor:
        adapted = functional.linear(functional.linear(inputs, self.down), self.up, self.bias)
        if self._frozen is None:
            return adapted + functional.linear(inputs, self.weight)
        return self._frozen.added_to(adapted, inputs)


class Layer(nn.Module):
    def __init__(self, checkpoint: Checkpoint, depth: int, rank: int) -> None:
        super().__init__()
        self._heads = checkpoint.attention_heads
        self.linears = nn.ModuleDict(
            {
                name: AdaptedLinear(*checkpoint.linear(depth, name), rank * min(len(parts), 2))
                for name, parts in LINEARS.items()
            }
        )
        self.norms = nn.ModuleDict(
            {name: _FrozenNorm(*checkpoint.norm(depth, name), checkpoint.epsilon) for name in NORMS}
        )

    def forward(self, states: Tensor, is_real: Tensor) -> Tensor:
        """`states` is (sentences * pieces, width), and `is_real` is (sentences, pieces)."""
        linears, norms = self.linears, self.norms
        by_head = linears["attend"](states).view(*is_real.shape, 3, self._heads, -1)
        queries, keys, values = by_head.permute(2, 0, 3, 1, 4).unbind()
        with torch.autocast(states.device.type, enabled=False):
            mask = is_real[:, None, None]
            attended = functional.scaled_dot_product_attention(queries, keys, values, mask)
        states = norms["merge"](
            states + linears["merge"](attended.transpose(1, 2).reshape_as(states))
        )
        inner = functional.gelu(linears["expand"](states))
        outputs: Tensor = norms["contract"](states + linears["contract"](inner))
        return outputs


class _FrozenNorm(nn.Module):
    weight: Tensor
    bias: Tensor

    def __init__(self, weight: Floats, bias: Floats, epsilon: float) -> None:
        super().__init__()
        self.register_buffer("weight", torch.as_tensor(weight), persistent=False)
        self.register_buffer("bias", torch.as_tensor(bias), persistent=False)
        self._epsilon = epsilon

    def forward(self, states: Tensor) -> Tensor:
        return functional.layer_norm(states, self.bias.shape, self.weight, self.bias, self._epsilon)


class Transformer(nn.Module):
    words: Tensor
    positions: Tensor

    def __init__(self, checkpoint: Checkpoint, layers: int, rank: int) -> None:
        super().__init__()
        self.register_buffer("words", torch.as_tensor(checkpoint.words()), persistent=False)
        self.register_buffer("positions", torch.as_tensor(checkpoint.positions()), persistent=False)
        self.norm = _FrozenNorm(*checkpoint.embedding_norm(), checkpoint.epsilon)
        self.layers = nn.ModuleList(Layer(checkpoint, depth, rank) for depth in range(layers))

    @property
    def linears(self) -> dict[str, AdaptedLinear]:
        """By layer and name: `0/attend`."""
        return {
            path.removeprefix("layers.").replace(".linears.", "/"): module
            for path, module in self.named_modules()
            if isinstance(module, AdaptedLinear)
        }

    def forward(self, ids: Tensor, is_real: Tensor) -> list[Tensor]:
        """From (sentences, pieces) to each layer's states, (sentences * pieces, width)."""
        states = [self.norm(self.words[ids] + self.positions[: ids.shape[1]]).flatten(0, 1)]
        for layer in self.layers:
            states.append(layer(states[-1], is_real))
        return states[1:]

    @torch.no_grad()
    def measure_smoothing(self, ids: Tensor, is_real: Tensor) -> None:
        def measure(linear: Any, inputs: tuple[Tensor, ...]) -> None:
            linear.measure_smoothing(inputs[0][is_real.flatten()])

        hooks = [linear.register_forward_pre_hook(measure) for linear in self.linears.values()]
        self(ids, is_real)
        for hook in hooks:
            hook.remove()
