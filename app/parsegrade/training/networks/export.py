"""Trained networks as the files that `parsegrade.networks` runs without torch."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from torch import Tensor, nn

from parsegrade.features import Floats
from parsegrade.networks.graphs import Graph, to_steps
from parsegrade.networks.parsers import MEMBERS
from parsegrade.networks.pretrained.cache import ADAPTERS
from parsegrade.networks.pretrained.source import SOURCE, EncoderSource
from parsegrade.networks.runtime import HIDDEN_STEP, LIMIT_STEPS, STATE_STEP, ZERO
from parsegrade.syntax.trees import Kind
from parsegrade.training.networks.judge import Judge
from parsegrade.training.networks.model import Head, Network


def export(networks: Sequence[Network], folder: Path) -> None:
    """Write networks of one shape as `Parsers`."""
    folder.mkdir(parents=True, exist_ok=True)
    shape = networks[0].shape
    spelling = np.stack([_array(network.spelling.weight) for network in networks], axis=1)
    step = np.abs(spelling).max().clip(1e-12) / 127
    np.savez(
        folder / "encoder.npz",
        spelling=np.rint(spelling / step).astype(np.int8),
        spelling_step=np.float32(step / STATE_STEP),
        units=shape.hidden,
        layers=shape.layers,
    )
    for depth in range(shape.layers):
        inputs, step = _layer([n.layers[depth] for n in networks])
        inputs.save(folder / f"inputs{depth}.onnx")
        step.save(folder / f"step{depth}.onnx")
        _norms([n.norms[depth] for n in networks]).save(folder / f"norm{depth}.onnx")
    for kind in networks[0].heads:
        _export_heads([network.heads[kind] for network in networks], kind, folder)


def export_judge(judge: Judge, source: EncoderSource, folder: Path) -> None:
    """The adapters go as bytes: they are merged into weights that are no finer."""
    arrays: dict[str, Any] = {"means": _array(judge.means), "spreads": _array(judge.spreads)}
    arrays["shares"] = _array(judge.shares)
    for name, linear in judge.transformer.linears.items():
        arrays[f"{name}/smoothing"] = _array(linear.smoothing).astype(np.float16)
        for part in ("up", "down"):
            steps = to_steps(_array(linear.get_parameter(part)), 127)
            arrays[f"{name}/{part}"], arrays[f"{name}/{part}_scales"] = steps
    folder.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(folder / ADAPTERS, **arrays)
    (folder / SOURCE).write_text(source.model_dump_json())
    for kind, (own, *members) in judge.heads.items():
        _export_heads([own], kind, folder)
        if members:
            (folder / MEMBERS).mkdir(exist_ok=True)
            _export_heads(members, kind, folder / MEMBERS)


def _layer(layers: Sequence[nn.Module]) -> tuple[Graph, Graph]:
    """The inputs' share of the gates, (lanes, rows, 4 * units), and a step that takes it."""
    inputs, step = Graph(np.uint8), Graph(np.uint8, np.float32, np.float32)
    ways, incoming, recurrent = list(product(("", "_reverse"), layers)), [], []
    lanes = inputs.lanes(len(ways)), step.lanes(len(ways))
    for (way, layer), words, state in zip(ways, *lanes, strict=True):
        of_words, of_state, *biases = (
            _array(layer.get_parameter(f"{name}_l0{way}"))
            for name in ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
        )
        incoming.append(inputs.linear(words, of_words * STATE_STEP, np.add(*biases)))
        recurrent.append(step.linear(state, of_state * HIDDEN_STEP))
    inputs.output(inputs.join(incoming))
    _add_cell(step, step.join(recurrent))
    return inputs, step


def _add_cell(graph: Graph, recurrent: str) -> None:
    """From the state, the cell and the inputs' share, to the next state and cell."""
    _, cell, incoming = graph.inputs
    admitted, kept, update, shown = graph.split(graph.apply("Add", recurrent, incoming), 4, axis=2)
    added = graph.apply("Mul", graph.apply("Sigmoid", admitted), graph.apply("Tanh", update))
    cell = graph.apply("Add", graph.apply("Mul", graph.apply("Sigmoid", kept), cell), added)
    hidden = graph.apply("Mul", graph.apply("Sigmoid", shown), graph.apply("Tanh", cell))
    graph.output(graph.apply("QuantizeLinear", hidden, HIDDEN_STEP, np.uint8(ZERO)), np.uint8)
    graph.output(cell)


def _norms(norms: Sequence[nn.Module]) -> Graph:
    """From the sum of the layers' outputs so far, to the next layer's input."""
    graph, states = Graph(np.int16), []
    for lane, norm in zip(graph.lanes(len(norms)), norms, strict=True):
        assert isinstance(norm, nn.LayerNorm)
        total, weights = graph.apply("Cast", lane, to=1), map(_array, (norm.weight, norm.bias))
        normal = graph.apply("LayerNormalization", total, *weights)
        states.append(graph.apply("QuantizeLinear", normal, STATE_STEP, np.uint8(ZERO)))
    limits = np.uint8(ZERO - LIMIT_STEPS), np.uint8(ZERO + LIMIT_STEPS)
    graph.output(graph.apply("Clip", graph.join(states), *limits), np.uint8)
    return graph


def _export_heads(heads: Sequence[Head], kind: Kind, folder: Path) -> None:
    graph = Graph(np.uint8)
    projections = (
        _project(graph, *pair) for pair in zip(graph.lanes(len(heads)), heads, strict=True)
    )
    for lanes in zip(*projections, strict=True):
        graph.output(graph.join(lanes))
    graph.save(folder / f"{kind}.onnx")
    np.savez(
        folder / f"{kind}.npz",
        distance=np.stack([_array(head.distance) for head in heads]),
        weight=np.stack([_array(head.classify.weight).T for head in heads]),
        bias=np.stack([_array(head.classify.bias)[None] for head in heads]),
    )


def _project(graph: Graph, lane: str, head: Head) -> tuple[str, ...]:
    edges = np.cumsum(head.widths)[:-1]
    weights, biases = (np.split(_array(p), edges) for p in (head.project.weight, head.project.bias))
    rows, columns, *rest = (
        graph.linear(lane, weight * STATE_STEP, bias)
        for weight, bias in zip(weights, biases, strict=True)
    )
    weight, bias = (_array(p) * head.scale for p in (head.bilinear.weight, head.bilinear.bias))
    rows = graph.apply("Add", graph.apply("MatMul", graph.apply("Relu", rows), weight.T), bias)
    return rows, graph.apply("Relu", columns), *rest


def _array(tensor: Tensor) -> Floats:
    return tensor.detach().cpu().numpy()
