"""Exported networks as torch's again, so that training can go on from a bundle."""

from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import numpy_helper

from parsegrade.networks.parsers import MEMBERS
from parsegrade.networks.pretrained.cache import ADAPTERS
from parsegrade.networks.runtime import STATE_STEP
from parsegrade.syntax.trees import Kind
from parsegrade.training.networks.judge import MIX_SPEED, Judge
from parsegrade.training.networks.model import Head


@torch.no_grad()
def import_adapters(judge: Judge, folder: Path) -> None:
    """Take up what another judge on the same encoder has learnt of it."""
    with np.load(folder / ADAPTERS) as stored:
        judge.means, judge.spreads = (torch.tensor(stored[name]) for name in ("means", "spreads"))
        shares = torch.tensor(stored["shares"][: len(judge.mix)])
        judge.mix[: len(shares)] = shares.log() / MIX_SPEED
        for name, linear in judge.transformer.linears.items():
            linear.smoothing = torch.tensor(stored[f"{name}/smoothing"]).float()
            for part in ("up", "down"):
                values = stored[f"{name}/{part}"] * stored[f"{name}/{part}_scales"][:, None]
                linear.get_parameter(part).copy_(torch.tensor(values))


@torch.no_grad()
def import_heads(judge: Judge, folder: Path) -> None:
    """Likewise the heads, which must be of the same shapes and have the same inventories."""
    for kind, (own, *members) in judge.heads.items():
        _import_heads([own], kind, folder)
        if members:
            _import_heads(members, kind, folder / MEMBERS)


def _import_heads(heads: list[Head], kind: Kind, folder: Path) -> None:
    graph = onnx.load(folder / f"{kind}.onnx").graph
    constants = {c.name: torch.tensor(numpy_helper.to_array(c)) for c in graph.initializer}

    def constants_of(operator: str, place: int) -> list[torch.Tensor]:
        return [constants[node.input[place]] for node in graph.node if node.op_type == operator]

    steps, scales, biases = (constants_of("MatMulIntegerToFloat", place) for place in (1, 3, 6))
    stacked = {
        "project.weight": (torch.cat(steps, 1) * torch.cat(scales)).T / STATE_STEP,
        "project.bias": torch.cat(biases),
        "bilinear.weight": torch.stack(constants_of("MatMul", 1)).mT / heads[0].scale,
        "bilinear.bias": torch.stack(constants_of("Add", 1)) / heads[0].scale,
    }
    with np.load(folder / f"{kind}.npz") as stored:
        stacked["distance"] = torch.tensor(stored["distance"])
        stacked["classify.weight"] = torch.tensor(stored["weight"]).mT
        stacked["classify.bias"] = torch.tensor(stored["bias"])
    for name, values in stacked.items():
        for head, own in zip(heads, values.chunk(len(heads)), strict=True):
            parameter = head.get_parameter(name)
            parameter.copy_(own.reshape(parameter.shape))
