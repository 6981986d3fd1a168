"""A pretrained transformer as an `Encoder`. Nothing is padded, and nothing is masked."""

import mmap
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from parsegrade.features import Floats
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.pretrained.cache import ADAPTERS, prepared
from parsegrade.networks.pretrained.checkpoint import TOKENIZER
from parsegrade.networks.pretrained.pieces import Pieces, PieceTokenizer
from parsegrade.networks.runtime import STATE_STEP, Bytes, Session, to_bytes

_PIECES_AT_ONCE = 320
"""Enough to keep the products busy, and few enough that their results stay in cache."""

_WINDOW = 256


class TransformerEncoder:
    def __init__(self, folder: Path) -> None:
        cached = prepared(folder)
        with np.load(folder / ADAPTERS) as stored:
            self._shares, self._means, self._spreads = (
                stored[n] for n in ("shares", "means", "spreads")
            )
        self._tokenizer = PieceTokenizer(cached / TOKENIZER)
        self._embeddings = dict(np.load(cached / "embeddings.npz"))
        with (cached / "words.int8").open("rb") as table:
            self._map = mmap.mmap(table.fileno(), 0, access=mmap.ACCESS_READ)
        self._words = np.frombuffer(self._map, np.int8).reshape(-1, self._means.shape[1])
        self._attention = Session(cached / "attention.onnx", pooled=True)
        self._layers = [
            [Session(cached / f"{part}{depth}.onnx", pooled=True) for part in ("before", "after")]
            for depth in range(len(self._means))
        ]

    def encode(self, batch: SentenceBatch) -> Bytes:
        """Of shape (networks, words, 2 * width): each word's first piece, and its last."""
        size = min(_WINDOW, len(self._embeddings["positions"]))
        windows = [w for forms in batch.sentences for w in self._tokenizer.windows(forms, size)]
        states: dict[int, Bytes] = {}
        for chosen in _by_length(windows):
            states.update(zip(chosen, self._encode([windows[n] for n in chosen]), strict=True))
        return np.concatenate([states[n] for n in range(len(windows))], axis=1)

    def _encode(self, windows: Sequence[Pieces]) -> Iterator[Bytes]:
        lengths = [len(window.ids) for window in windows]
        layers = np.empty((len(self._layers), sum(lengths), self._means.shape[1]), np.float32)
        states = self._embed(windows)
        for depth, (before, after) in enumerate(self._layers):
            (states,) = after(states, self._attend(before(states), lengths))
            np.subtract(states, self._means[depth], out=layers[depth])
        layers /= self._spreads[:, None]
        for window, own in zip(windows, np.split(layers, np.cumsum(lengths)[:-1], 1), strict=True):
            mixed = to_bytes(np.rint(_normalised(np.tensordot(self._shares, own, 1)) / STATE_STEP))
            yield np.concatenate([mixed[:, window.firsts], mixed[:, window.lasts]], axis=2)

    def _embed(self, windows: Sequence[Pieces]) -> Floats:
        """Of shape (pieces, width)."""
        ids, stored = np.concatenate([window.ids for window in windows]), self._embeddings
        places = np.concatenate([np.arange(len(window.ids)) for window in windows])
        summed = self._words[ids] * stored["scales"][ids, None] + stored["positions"][places]
        if hasattr(mmap, "MADV_DONTNEED"):  # Or each row read would keep its neighbours resident.
            self._map.madvise(mmap.MADV_DONTNEED)
        return np.asarray(_normalised(summed) * stored["weight"] + stored["bias"])

    def _attend(self, parts: Sequence[Floats], lengths: Sequence[int]) -> Floats:
        """`parts` are the queries, keys and values. Sentences of one length go together."""
        attended, start = np.empty_like(parts[0]), 0
        for length, same in groupby(lengths):
            rows = slice(start, start := start + length * len(list(same)))
            shaped = (part[rows].reshape(-1, length, part.shape[1]) for part in parts)
            attended[rows] = self._attention(*shaped)[0].reshape(-1, attended.shape[1])
        return attended


def _by_length(windows: Sequence[Pieces]) -> Iterator[list[int]]:
    chosen, pieces = [], 0
    for number in sorted(range(len(windows)), key=lambda number: len(windows[number].ids)):
        chosen.append(number)
        if (pieces := pieces + len(windows[number].ids)) >= _PIECES_AT_ONCE:
            yield chosen
            chosen, pieces = [], 0
    if chosen:
        yield chosen


def _normalised(values: Floats) -> Floats:
    """In place, over the last axis."""
    values -= values.mean(axis=-1, keepdims=True)
    values /= np.sqrt(np.square(values).mean(axis=-1, keepdims=True) + np.float32(1e-5))
    return values
