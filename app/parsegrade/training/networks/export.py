"""Trained networks as the files that `signals.ensemble` runs without torch."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from torch import Tensor, nn

from parsegrade.syntax.trees import Kind
from parsegrade.training.networks.graphs import Graph
from parsegrade.training.networks.model import MAX_DISTANCE, Head, Network


def export(networks: Sequence[Network], folder: Path) -> None:
    """Write networks of one shape as a `Panel`: one graph for the encoders, and one a kind."""
    folder.mkdir(parents=True, exist_ok=True)
    graph = Graph()
    inputs = (
        graph.input("vectors", np.float32),
        graph.input("spelling", np.int32),
        graph.input("lengths", np.int32),
    )
    for number, network in enumerate(networks):
        graph.output(f"states{number}", _encode(graph, network, *inputs))
    graph.save(folder / "encoder.onnx")
    for kind in networks[0].heads:
        _export_heads([network.heads[kind] for network in networks], kind, folder)


def _encode(graph: Graph, network: Network, vectors: str, spelling: str, lengths: str) -> str:
    """Inputs are (words + 2, sentences, ...); the pinned result is (sentences, words, ...)."""
    spelt = graph.embed(_array(network.spelling.weight), spelling)
    states = graph.pin(vectors, spelt)
    total = ""
    for layer, norm in zip(network.layers, network.norms, strict=True):
        assert isinstance(norm, nn.LayerNorm)
        incoming, recurrent, *biases = (
            np.stack([_array(layer.get_parameter(f"{name}_l0{way}")) for way in ("", "_reverse")])
            for name in ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
        )
        output = graph.bilstm(states, lengths, incoming, recurrent, np.add(*biases))
        total = graph.apply("Add", total, output) if total else output
        states = graph.pin(
            graph.apply("LayerNormalization", total, _array(norm.weight), _array(norm.bias))
        )
    return graph.apply("Transpose", graph.apply("Slice", states, [1], [-1], [0]), perm=[1, 0, 2])


def _export_heads(heads: Sequence[Head], kind: Kind, folder: Path) -> None:
    graph = Graph()
    offsets = graph.apply("Clip", graph.input("offsets", np.int64), -MAX_DISTANCE, MAX_DISTANCE)
    offsets = graph.apply("Add", offsets, MAX_DISTANCE)
    outputs = [
        _score(graph, head, graph.input(f"states{number}", np.float32), offsets)
        for number, head in enumerate(heads)
    ]
    for name, *values in zip(("pairs", "left", "right", "tags"), *outputs, strict=True):
        graph.output(name, graph.stack(values))
    graph.save(folder / f"{kind}.onnx")
    np.savez(
        folder / f"{kind}-labels.npz",
        weight=np.stack([_array(head.classify.weight).T for head in heads]),
        bias=np.stack([_array(head.classify.bias)[None] for head in heads]),
    )


def _score(graph: Graph, head: Head, states: str, offsets: str) -> tuple[str, ...]:
    projected = graph.linear(states, _array(head.project.weight), _array(head.project.bias))
    rows, columns, left, right, tags = (
        graph.columns(projected, *edges) for edges in pairwise(accumulate(head.widths, initial=0))
    )
    weight, bias = (_array(p) * head.scale for p in (head.bilinear.weight, head.bilinear.bias))
    rows = graph.apply("Add", graph.apply("MatMul", graph.apply("Relu", rows), weight.T), bias)
    columns = graph.apply("Transpose", graph.apply("Relu", columns), perm=[0, 2, 1])
    distances = graph.apply("Gather", _array(head.distance), offsets)
    return graph.apply("Add", graph.apply("MatMul", rows, columns), distances), left, right, tags


def _array(tensor: Tensor) -> NDArray[np.float32]:
    return tensor.detach().numpy()
