"""An encoder and its adapters as int8 graphs: one before each attention, and one after."""

import shutil
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from parsegrade.features import Floats
from parsegrade.networks.graphs import RUNTIME, WEIGHT_STEPS, Graph, to_steps
from parsegrade.networks.pretrained.checkpoint import TOKENIZER, Checkpoint
from parsegrade.networks.runtime import ZERO, share_weights

_ROWS_AT_ONCE = 8192


def merge(encoder: Path, adapters: Path, out: Path) -> None:
    checkpoint = Checkpoint(encoder)
    with np.load(adapters) as stored:
        layers = stored["shares"].shape[1]
        for depth in tqdm(range(layers), f"Preparing {out.stem}", unit="layer", disable=None):
            layer = _Layer(checkpoint, stored, depth)
            for name, graph in {"before": layer.before(), "after": layer.after()}.items():
                share_weights(graph.serialised(), out / f"{name}{depth}.onnx")
    _attention(checkpoint.attention_heads).save(out / "attention.onnx")
    _write_embeddings(checkpoint, out)
    shutil.copyfile(encoder / TOKENIZER, out / TOKENIZER)


class _Layer:
    """Every value is (pieces, units)."""

    def __init__(
        self, checkpoint: Checkpoint, adapters: Mapping[str, NDArray[np.number]], depth: int
    ) -> None:
        self._checkpoint, self._adapters, self._depth = checkpoint, adapters, depth

    def before(self) -> Graph:
        """From the states to the queries, keys and values."""
        graph = Graph(np.float32)
        joined = graph.apply("Add", *self._product(graph, graph.inputs[0], "attend"))
        for part in graph.split(joined, 3, axis=1):
            graph.output(part)
        return graph

    def after(self) -> Graph:
        """From the states and what they attended to, to the next states."""
        graph = Graph(np.float32, np.float32)
        states = self._added(graph, graph.inputs[0], graph.inputs[1], "merge")
        inner = graph.apply("BiasGelu", *self._product(graph, states, "expand"), domain=RUNTIME)
        graph.output(self._added(graph, states, inner, "contract"))
        return graph

    def _added(self, graph: Graph, states: str, inputs: str, name: str) -> str:
        sums, bias = self._product(graph, inputs, name)
        total = graph.apply("Add", graph.apply("Add", sums, bias), states)
        norm, epsilon = self._checkpoint.norm(self._depth, name), self._checkpoint.epsilon
        return graph.apply("LayerNormalization", total, *norm, epsilon=epsilon)

    def _product(self, graph: Graph, inputs: str, name: str) -> tuple[str, Floats]:
        """Each row is quantised on its own scale, so that no sentence affects another."""
        weight, bias = self._checkpoint.linear(self._depth, name)
        up, down, smoothing = (
            self._adapter(f"{name}/{part}") for part in ("up", "down", "smoothing")
        )
        steps, scales = to_steps((weight + up @ down) * smoothing, WEIGHT_STEPS)
        smooth = graph.apply("Mul", inputs, 1 / smoothing)
        highest, lowest = (
            graph.apply(op, smooth, [1], keepdims=0) for op in ("ReduceMax", "ReduceMin")
        )
        peaks = graph.apply("Max", highest, graph.apply("Neg", lowest), 1e-20)
        units = graph.apply("Mul", peaks, 1 / 127)
        zeros = graph.apply("Expand", np.uint8(ZERO), graph.apply("Shape", units))
        rows = graph.apply("QuantizeLinear", smooth, units, zeros, axis=0)
        sums = graph.product(rows, steps.T, scales)
        return graph.apply("Mul", sums, graph.apply("Unsqueeze", units, [1])), bias

    def _adapter(self, name: str) -> Floats:
        name = f"{self._depth}/{name}"
        values = self._adapters[name].astype(np.float32)
        if f"{name}_scales" in self._adapters:
            values *= self._adapters[f"{name}_scales"].astype(np.float32)[:, None]
        return values


def _attention(heads: int) -> Graph:
    """Over sentences of one length: each input is (sentences, pieces, width)."""
    graph = Graph(*[np.float32] * 3)
    graph.output(graph.apply("MultiHeadAttention", *graph.inputs, num_heads=heads, domain=RUNTIME))
    return graph


def _write_embeddings(checkpoint: Checkpoint, out: Path) -> None:
    """The table is a plain file of bytes, which every worker maps."""
    scales = []
    with (out / "words.int8").open("wb") as table:
        for start in range(0, checkpoint.vocabulary, _ROWS_AT_ONCE):
            steps, own = to_steps(checkpoint.words(start, start + _ROWS_AT_ONCE), 127)
            table.write(steps.tobytes())
            scales.append(own)
    weight, bias = checkpoint.embedding_norm()
    np.savez(
        out / "embeddings.npz",
        scales=np.concatenate(scales),
        positions=checkpoint.positions(),
        weight=weight,
        bias=bias,
    )
