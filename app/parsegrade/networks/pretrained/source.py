"""Finding a pretrained encoder's files: in a folder, or else on the Hugging Face hub."""

import errno
import hashlib
import os
from pathlib import Path
from typing import Self

from pydantic import BaseModel, Field

from parsegrade.errors import ParsegradeError
from parsegrade.networks.pretrained.checkpoint import FILES, TOKENIZER, WEIGHTS

SOURCE = "encoder.json"

_BY_HAND = (
    "put its {files} in a folder named {folder}, and set PARSEGRADE_ENCODERS to the folder above"
)


class EncoderSource(BaseModel):
    """The encoder that some adapters were trained on."""

    name: str = Field(description="Its name on the hub, or its folder.")
    checksums: dict[str, str]

    @classmethod
    def of(cls, name: str) -> Self:
        folder = locate(name)
        name = str(folder.resolve()) if Path(name).is_dir() else name
        return cls(name=name, checksums={f: checksum(folder / f) for f in (TOKENIZER, WEIGHTS)})

    def verified(self) -> Path:
        """The folder of its files. They are downloaded if they must be."""
        folder = locate(self.name)
        for name, expected in self.checksums.items():
            if checksum(folder / name) != expected:
                raise ParsegradeError(
                    "encoder-changed",
                    f"{folder / name} is not the file that the model was trained with, whose "
                    f"SHA-256 is {expected}; delete it to fetch it again, or get the right copy of "
                    f"{self.name} and {_by_hand(self.name)}",
                )
        return folder


def locate(name: str) -> Path:
    """Where `PARSEGRADE_ENCODERS` is set, the hub is never asked."""
    places = [Path(name)]
    if root := os.environ.get("PARSEGRADE_ENCODERS"):
        places = [Path(root, Path(name).name), Path(root, name), *places, Path(root)]
    for place in places:
        if all((place / file).is_file() for file in FILES):
            return place
    if root or Path(name).is_absolute() or Path(name).is_dir():
        cause = f"the encoder {name} is not in {root or name}; {_by_hand(name)}"
        raise ParsegradeError("encoder-unavailable", cause)
    return _download(name)


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _download(name: str) -> Path:
    from huggingface_hub import hf_hub_download, try_to_load_from_cache  # Slow to import.

    try:
        cached = [try_to_load_from_cache(name, file) for file in FILES]
        if not all(isinstance(path, str) for path in cached):
            cached = [hf_hub_download(name, file) for file in FILES]
    except Exception as error:  # The client's own, its HTTP library's, or the disk's.
        is_full = isinstance(error, OSError) and error.errno == errno.ENOSPC
        cure = "free some space, or move HF_HOME" if is_full else "try again with a network"
        cause = f"cannot download the encoder {name} ({str(error).strip().partition(chr(10))[0]})"
        message = f"{cause}; {cure}, or {_by_hand(name)}"
        raise ParsegradeError("encoder-unavailable", message) from error
    return Path(str(cached[0])).parent


def _by_hand(name: str) -> str:
    return _BY_HAND.format(files=", ".join(FILES), folder=Path(name).name)
