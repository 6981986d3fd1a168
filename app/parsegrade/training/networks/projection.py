"""Dependencies for a constituency treebank: the network's own, held to the gold brackets.

The brackets settle the attachments, which are the hard part. The network supplies the scheme:
which daughter heads each phrase, and the labels.
"""

import numpy as np
import torch
from numpy.typing import NDArray

from parsegrade.syntax.spanning import best_heads
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Constituent
from parsegrade.training.networks.examples import UNKNOWN, certain
from parsegrade.training.networks.model import Head, HeadOutput
from parsegrade.training.teaching import Targets

_IMPLAUSIBLE = 0.002
"""An arc this unlikely is a clash of conventions, and nothing to learn."""

_SURE = 0.6


@torch.no_grad()
def projected(tree: ConstituencyTree, head: Head, output: HeadOutput, row: int) -> Targets:
    """Dependency targets for the sentence in this `row` of the output."""
    size = len(tree)
    arcs = output.pairs[row, :size, :size].softmax(-1).cpu().numpy()
    words, heads = np.arange(size), heads_within(tree, arcs)
    labels = _sure_classes(head.label(output, row, *map(torch.tensor, (words, heads))))
    pairs = np.column_stack([words, heads, labels])[arcs[words, heads] > _IMPLAUSIBLE]
    return certain(pairs, _sure_classes(output.tags[row, :size]))


def heads_within(tree: ConstituencyTree, arcs: NDArray[np.float32]) -> NDArray[np.intp]:
    """The likeliest heads by which only one word of each phrase attaches outside it.

    `arcs[dependent, head]` is a probability; a root heads itself, there and in the result.
    """
    heads = np.arange(len(tree))
    for _, start, end in (*reversed(tree.constituents), Constituent("", 0, len(tree))):
        free = start + np.flatnonzero(heads[start:end] == np.arange(start, end))
        if len(free) > 1:
            scores = arcs[free][:, free]
            outside = 1 - arcs[free, start:end].sum(axis=1)
            np.fill_diagonal(scores, scores.diagonal() + outside.clip(0))
            for word, head in zip(free, best_heads(np.log(scores + 1e-9)), strict=True):
                heads[word] = word if head == ROOT else free[head]
    return heads


def _sure_classes(logits: torch.Tensor) -> NDArray[np.int64]:
    probability, best = logits.softmax(-1).max(-1)
    return best.masked_fill(probability < _SURE, UNKNOWN).cpu().numpy()
