"""Networks of one shape that run as one graph: the members, or the critic alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from parsegrade.signals.ensemble.lexicon import VECTOR_STEP, Lexicon
from parsegrade.signals.features import Floats, sigmoid
from parsegrade.syntax.ragged import Indexes, expand
from parsegrade.syntax.trees import KINDS, Kind

_BATCH_WORDS = 640
"""Enough rows to fill the int8 kernels, and few enough to stay in cache."""

_MOST_PADDING = 1.25


class Text:
    """Distinct sentences end to end. A **cell** is an ordered pair of words of one sentence."""

    def __init__(self, sentences: Sequence[Sequence[str]], lexicon: Lexicon) -> None:
        self.sentences = [tuple(forms) for forms in sentences]
        self.lengths = np.array([len(forms) for forms in sentences])
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.sentence_of = np.repeat(np.arange(len(sentences)), self.lengths)
        self.positions = np.arange(len(self.sentence_of)) - self.starts[self.sentence_of]
        self.widths = self.lengths[self.sentence_of]
        self.first_cells = np.cumsum(self.widths) - self.widths
        self._vectors = lexicon.vectors
        self._codes = np.array([row for s in sentences for row in lexicon.encode(s)], np.int32)

    def split(self, by_word: Sequence[str]) -> list[tuple[str, ...]]:
        extents = zip(self.starts.tolist(), self.lengths.tolist(), strict=True)
        return [tuple(by_word[start : start + size]) for start, size in extents]

    def cells(self, words: Indexes, others: Indexes) -> Indexes:
        cells: Indexes = self.first_cells[words] + self.positions[others]
        return cells

    def words_of(self, cells: Indexes) -> tuple[Indexes, Indexes]:
        words = np.searchsorted(self.first_cells, cells, side="right") - 1
        return words, words - self.positions[words] + cells - self.first_cells[words]

    def batches(self) -> Iterator[tuple[Indexes, dict[str, NDArray[np.generic]]]]:
        """Sentences of like length, and the encoder's inputs for them."""
        order = np.argsort(self.lengths)
        padded = (self.lengths[order] + 2).tolist()
        start = 0
        for end in range(1, len(order) + 1):
            if (
                end == len(order)
                or (end - start + 1) * padded[end] > _BATCH_WORDS
                or padded[end] > _MOST_PADDING * padded[start]
            ):
                yield order[start:end], self._inputs(order[start:end])
                start = end

    def _inputs(self, sentences: Indexes) -> dict[str, NDArray[np.generic]]:
        lengths = self.lengths[sentences] + 2
        steps = np.minimum(np.arange(lengths.max())[:, None], lengths - 1)
        codes = self._codes[self.starts[sentences] + 2 * sentences + steps]
        return {
            "vectors": self._vectors[codes[..., 0]] * np.float32(VECTOR_STEP),
            "spelling": np.ascontiguousarray(codes[..., 1:]),
            "lengths": lengths.astype(np.int32),
        }


@dataclass(frozen=True)
class Reading:
    """What each network of a panel makes of a text. Every array's first axis is the network."""

    kind: Kind
    text: Text
    logits: Floats  # By cell.
    left: Floats  # By word, as are the next two.
    right: Floats
    tag_logits: Floats
    label_weight: Floats
    label_bias: Floats

    @cached_property
    def pairs(self) -> Floats:
        """By cell: P(head | dependent), or the chance that a (first, last) span is a phrase."""
        starts, widths = self.text.first_cells, self.text.widths
        if self.kind == "dependency":
            peaks = np.maximum.reduceat(self.logits, starts, axis=1)
            odds: Floats = np.exp((self.logits - peaks.repeat(widths, axis=1)).clip(-40))
            odds /= np.add.reduceat(odds, starts, axis=1).repeat(widths, axis=1)
            return odds
        chances = sigmoid(self.logits)
        chances[:, expand(starts, self.text.positions)[1]] = 0
        return chances

    @cached_property
    def tags(self) -> Floats:
        return _softmax(self.tag_logits.copy())

    def labels(self, cells: Indexes) -> Floats:
        """P(label | cell), of shape (networks, cells, labels)."""
        words, others = self.text.words_of(cells)
        hidden = self.left.take(words, axis=1)
        hidden += self.right.take(others, axis=1)
        return _softmax(np.maximum(hidden, 0, out=hidden) @ self.label_weight + self.label_bias)


class Panel:
    def __init__(self, folder: Path) -> None:
        self._encoder = _open(folder / "encoder.onnx")
        self._states = [output.name for output in self._encoder.get_outputs()]
        kinds = [kind for kind in KINDS if (folder / f"{kind}.onnx").exists()]
        self._heads = {kind: _open(folder / f"{kind}.onnx") for kind in kinds}
        self._labels = {kind: dict(np.load(folder / f"{kind}-labels.npz")) for kind in kinds}

    def read(self, text: Text, kind: Kind) -> Reading:
        logits = np.empty((len(self._states), text.widths.sum()), np.float32)
        by_word: list[Floats] = []
        for sentences, inputs in text.batches():
            lengths = text.lengths[sentences]
            pairs, *outputs = self._run(inputs, kind, int(lengths.max()))
            real = np.arange(lengths.max()) < lengths[:, None]
            words = expand(text.starts[sentences], lengths)[1]
            cells = expand(text.first_cells[text.starts[sentences]], lengths**2)[1]
            kept = np.flatnonzero(real[:, :, None] & real[:, None])
            logits[:, cells] = pairs.reshape(len(pairs), -1).take(kept, axis=1)
            by_word = by_word or [
                np.empty((len(out), len(text.widths), out.shape[-1]), np.float32) for out in outputs
            ]
            for whole, output in zip(by_word, outputs, strict=True):
                whole[:, words] = output[:, real]
        left, right, tags = by_word
        labels = self._labels[kind]
        return Reading(kind, text, logits, left, right, tags, labels["weight"], labels["bias"])

    def _run(self, inputs: dict[str, NDArray[np.generic]], kind: Kind, width: int) -> list[Floats]:
        states = dict(zip(self._states, self._encoder.run(None, inputs), strict=True))
        offsets = np.arange(width) - np.arange(width)[:, None]
        outputs: list[Floats] = self._heads[kind].run(None, states | {"offsets": offsets})
        return outputs


def _open(path: Path) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # It would be planned anew for each shape of batch.
    return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])


def _softmax(logits: Floats) -> Floats:
    """In place. Clipping keeps `exp` finite more cheaply than subtracting the maximum would."""
    np.exp(logits.clip(-60, 60, out=logits), out=logits)
    logits /= logits @ np.ones((logits.shape[-1], 1), np.float32)
    return logits
