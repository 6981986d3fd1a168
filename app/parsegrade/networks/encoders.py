"""What turns sentences into a state for each word."""

from pathlib import Path
from typing import ClassVar, Protocol

from parsegrade.errors import ParsegradeError
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.lstm import LstmEncoder
from parsegrade.networks.runtime import Bytes


class Encoder(Protocol):
    FILE: ClassVar[str]
    """The file by which its folders are known."""

    def __init__(self, folder: Path) -> None: ...

    def encode(self, batch: SentenceBatch) -> Bytes:
        """Of shape (networks, words, width), in units of `STATE_STEP` around `ZERO`.

        A sentence's states must not depend on the rest of its batch.
        """


ENCODERS: list[type[Encoder]] = [LstmEncoder]


def open_encoder(folder: Path) -> Encoder:
    for encoder in ENCODERS:
        if (folder / encoder.FILE).exists():
            return encoder(folder)
    raise ParsegradeError("damaged-bundle", f"{folder} holds no encoder; copy or build it again")
