"""What turns sentences into a state for each word."""

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

import numpy as np

from parsegrade.errors import ParsegradeError
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.lstm import LstmEncoder
from parsegrade.networks.runtime import Bytes


class Encoder(Protocol):
    def encode(self, batch: SentenceBatch) -> Bytes:
        """Of shape (networks, words, width), in units of `STATE_STEP` around `ZERO`.

        A sentence's states must not depend on the rest of its batch.
        """


def _transformer(folder: Path) -> Encoder:
    from parsegrade.networks.pretrained.encoder import TransformerEncoder  # Slow to import.

    return TransformerEncoder(folder)


ENCODERS: dict[str, Callable[[Path], Encoder]] = {
    "encoder.npz": LstmEncoder,
    "adapters.npz": _transformer,
}
"""Each is opened on a folder that has this file."""


def open_encoder(folder: Path) -> Encoder:
    for name, encoder in ENCODERS.items():
        if (folder / name).exists():
            return encoder(folder)
    raise ParsegradeError("damaged-bundle", f"{folder} holds no encoder; copy or build it again")


class CachedEncoder:
    def __init__(self, encoder: Encoder) -> None:
        self._encoder = encoder
        self.states: dict[tuple[str, ...], Bytes] = {}

    def encode(self, batch: SentenceBatch) -> Bytes:
        if unseen := [forms for forms in batch.sentences if forms not in self.states]:
            new = SentenceBatch(unseen)
            parts = np.split(self._encoder.encode(new), new.starts[1:], axis=1)
            self.states.update(zip(unseen, parts, strict=True))
        return np.concatenate([self.states[forms] for forms in batch.sentences], axis=1)
