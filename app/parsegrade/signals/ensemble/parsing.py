"""The best trees of a panel's first network."""

from collections.abc import Sequence

import numpy as np

from parsegrade.signals.ensemble.inventory import Inventory
from parsegrade.signals.ensemble.panel import Reading
from parsegrade.signals.ensemble.spans import CHAIN_JOINER, assemble, trim
from parsegrade.signals.ensemble.text import Text
from parsegrade.signals.features import Floats
from parsegrade.syntax.bracketing import best_bracketing
from parsegrade.syntax.spanning import best_heads
from parsegrade.syntax.trees import ROOT, ConstituencyTree, DependencyTree, Tree

_LIKELY = 0.4
"""A little under a half, since F1 gains from a bracket that is right nearly as often as not."""


def best_trees(reading: Reading, inventory: Inventory) -> Sequence[Tree]:
    decode = best_dependencies if reading.kind == "dependency" else best_constituents
    return decode(reading, inventory)


def best_tags(reading: Reading, inventory: Inventory) -> list[tuple[str, ...]]:
    tags = [inventory.tags[tag] for tag in reading.tag_logits[0].argmax(axis=1).tolist()]
    return reading.text.split(tags)


def best_dependencies(reading: Reading, inventory: Inventory) -> list[DependencyTree]:
    text, names = reading.text, inventory.labels
    heads = [tuple(best_heads(square)) for square in _squares(reading.logits[0], text)]
    flat = np.concatenate(heads)
    labels = reading.labels(text.first_cells + np.where(flat == ROOT, text.positions, flat))[0]
    if "root" in names:
        labels[:, names.index("root")] = np.where(flat == ROOT, 2, -1)
    deprels = text.split([names[label] for label in labels.argmax(axis=1).tolist()])
    return list(map(DependencyTree, text.sentences, best_tags(reading, inventory), heads, deprels))


def best_constituents(reading: Reading, inventory: Inventory) -> list[ConstituencyTree]:
    text, trees = reading.text, []
    tagged = zip(text.sentences, text.starts, best_tags(reading, inventory), strict=True)
    for (forms, start, tags), chances in zip(tagged, _squares(reading.pairs[0], text), strict=True):
        scores = {
            (first, last + 1): float(chances[first, last]) - _LIKELY
            for first, last in np.argwhere(chances > _LIKELY).tolist()
            if trim(tags, first, last + 1) == (first, last)
        }
        first, last = trim(tags, 0, len(forms))
        scores[first, last + 1] = len(forms)
        spans = best_bracketing(scores)
        firsts, ends = start + np.array(spans).T
        best = reading.labels(text.cells(firsts, ends - 1))[0].argmax(axis=1)
        chains = (inventory.labels[chain].split(CHAIN_JOINER) for chain in best)
        trees.append(assemble(forms, tags, dict(zip(spans, chains, strict=True))))
    return trees


def _squares(by_cell: Floats, text: Text) -> list[Floats]:
    return [by_cell[cells].reshape(words.stop - words.start, -1) for words, cells in text.extents]
