"""The best trees of a prediction's first network."""

from collections.abc import Sequence

import numpy as np

from parsegrade.features import Floats
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.inventory import Inventory
from parsegrade.networks.parsers import Prediction
from parsegrade.syntax.bracketing import Span, best_bracketing
from parsegrade.syntax.spanning import best_heads
from parsegrade.syntax.spans import CHAIN_JOINER, assemble, trim
from parsegrade.syntax.trees import ROOT, ConstituencyTree, DependencyTree, Tree

_LIKELY = 0.4
"""A little under a half, since F1 gains from a bracket that is right nearly as often as not."""


def best_trees(prediction: Prediction, inventory: Inventory) -> Sequence[Tree]:
    decode = best_dependencies if prediction.kind == "dependency" else best_constituents
    return decode(prediction, inventory)


def best_tags(prediction: Prediction, inventory: Inventory) -> list[tuple[str, ...]]:
    tags = [inventory.tags[tag] for tag in prediction.tag_logits[0].argmax(axis=1).tolist()]
    return prediction.batch.split(tags)


def best_dependencies(prediction: Prediction, inventory: Inventory) -> list[DependencyTree]:
    batch, names = prediction.batch, inventory.labels
    heads = [tuple(best_heads(square)) for square in _squares(prediction.logits[0], batch)]
    flat = np.concatenate(heads)
    labels = prediction.labels(batch.first_cells + np.where(flat == ROOT, batch.positions, flat))[0]
    if "root" in names:
        labels[:, names.index("root")] = np.where(flat == ROOT, 2, -1)
    deprels = batch.split([names[label] for label in labels.argmax(axis=1).tolist()])
    return list(
        map(DependencyTree, batch.sentences, best_tags(prediction, inventory), heads, deprels)
    )


def best_constituents(prediction: Prediction, inventory: Inventory) -> list[ConstituencyTree]:
    batch, tagged = prediction.batch, best_tags(prediction, inventory)
    spans = list(map(_best_spans, _squares(prediction.pairs[0], batch), tagged))
    starts = batch.starts.repeat(list(map(len, spans)))
    firsts, ends = starts + np.concatenate(spans).T
    best = prediction.labels(batch.cells(firsts, ends - 1))[0].argmax(axis=1).tolist()
    chains = (inventory.labels[chain].split(CHAIN_JOINER) for chain in best)
    return [
        assemble(forms, tags, {span: next(chains) for span in own})
        for forms, tags, own in zip(batch.sentences, tagged, spans, strict=True)
    ]


def _best_spans(chances: Floats, tags: tuple[str, ...]) -> list[Span]:
    scores = {
        (first, last + 1): chances.item(first, last) - _LIKELY
        for first, last in np.argwhere(chances > _LIKELY).tolist()
        if trim(tags, first, last + 1) == (first, last)
    }
    first, last = trim(tags, 0, len(tags))
    scores[first, last + 1] = len(tags)
    return best_bracketing(scores)


def _squares(by_cell: Floats, batch: SentenceBatch) -> list[Floats]:
    """From (cells,) to a (words, words) array for each sentence."""
    return [by_cell[cells].reshape(words.stop - words.start, -1) for words, cells in batch.extents]
