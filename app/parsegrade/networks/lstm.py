"""BiLSTM encoders of one shape, run in step over a whole batch with no padding."""

from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.cells import JoinedLayer, SteppedLayer
from parsegrade.networks.lexicon import LEXICON, Lexicon
from parsegrade.networks.runtime import Bytes, Session, to_bytes
from parsegrade.syntax.ragged import Indexes

_BLOCK = 50_000
"""Numbers that are normalised at once: few enough to stay in cache."""


class Steps(NamedTuple):
    """The words, with their end marks, as an LSTM reads them: every first one, and so on.

    The longest sentences come first in each step, so those that have ended just drop off the end.
    """

    rows: Indexes
    edges: list[int]
    """Where each step starts, and the last one ends."""
    mirror: Indexes
    """The order that reverses every sentence."""
    words: Indexes
    """Where each word of the batch is."""

    @classmethod
    def of(cls, batch: SentenceBatch) -> Self:
        order = np.argsort(-batch.lengths)
        firsts = (batch.starts + 2 * np.arange(len(order)))[order]
        lengths = batch.lengths[order] + 2
        step, rank = np.nonzero(np.arange(lengths[0])[:, None] < lengths)
        edges = np.searchsorted(step, np.arange(lengths[0] + 1))
        mirror = edges[lengths[rank] - 1 - step] + rank
        words = edges[batch.positions + 1] + np.argsort(order)[batch.sentence_of]
        return cls(firsts[rank] + step, edges.tolist(), mirror, words)


class LstmEncoder:
    def __init__(self, folder: Path) -> None:
        self._lexicon = Lexicon.load(folder.parent / LEXICON)
        with np.load(folder / "encoder.npz") as stored:
            self._spelling, self._spelling_step = stored["spelling"], stored["spelling_step"]
            self._units, depths = int(stored["units"]), range(stored["layers"])
        layer = JoinedLayer if (folder / "gates0.onnx").exists() else SteppedLayer
        self._layers = [layer(folder, depth, self._units) for depth in depths]
        self._norms = [Session(folder / f"norm{depth}.onnx") for depth in depths]

    def encode(self, batch: SentenceBatch) -> Bytes:
        """Of shape (networks, words, width)."""
        steps = Steps.of(batch)
        codes = [row for forms in batch.sentences for row in self._lexicon.encode(forms)]
        states = self._embed(np.array(codes, np.intp)[steps.rows])
        total = np.zeros((*states.shape[:2], 2 * self._units), np.int16)
        for layer, norm in zip(self._layers, self._norms, strict=True):
            both_ways = np.concatenate([states, states.take(steps.mirror, axis=1)])
            forward, backward = np.split(layer.run(both_ways, steps.edges), 2)
            total += np.concatenate([forward, backward.take(steps.mirror, axis=1)], axis=2)
            blocks = np.array_split(total, 1 + total.size // _BLOCK, axis=1)
            states = np.concatenate([norm(block)[0] for block in blocks], axis=1)
        return states.take(steps.words, axis=1)

    def _embed(self, codes: Indexes) -> Bytes:
        """From (rows, codes) to (networks, rows, width)."""
        spelt = self._spelling.take(codes[:, 1:].T, axis=0).sum(axis=0, dtype=np.int16)
        spelt = to_bytes(np.rint(spelt * self._spelling_step)).swapaxes(0, 1)
        vectors = to_bytes(self._lexicon.vectors.take(codes[:, 0], axis=0).astype(np.int16))
        return np.concatenate([np.broadcast_to(vectors, (len(spelt), *vectors.shape)), spelt], 2)
