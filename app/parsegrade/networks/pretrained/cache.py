"""The user's cache of encoders that have been merged with our adapters and quantised."""

import hashlib
import json
import os
import shutil
from pathlib import Path

import onnxruntime
from filelock import FileLock
from platformdirs import user_cache_path

from parsegrade.errors import ParsegradeError
from parsegrade.networks.pretrained.source import SOURCE, EncoderSource, checksum

ADAPTERS = "adapters.npz"

_VERSION = 2
_CONTENTS = "contents.json"


def prepared(judge: Path) -> Path:
    """The cached encoder for the adapters in the folder `judge`. It is made if it is not whole."""
    from parsegrade.networks.pretrained import merging  # It imports onnx, which is slow.

    source = EncoderSource.model_validate_json((judge / SOURCE).read_bytes())
    key = [_VERSION, onnxruntime.__version__, checksum(judge / ADAPTERS)]
    digest = hashlib.sha256(json.dumps([*key, source.checksums]).encode()).hexdigest()
    root = Path(os.environ.get("PARSEGRADE_CACHE_DIR") or user_cache_path("parsegrade"))
    folder = root / f"{Path(source.name).name}-{digest[:16]}"
    if _is_whole(folder):
        return folder
    unfinished = folder.with_name(f"{folder.name}.unfinished")
    try:
        root.mkdir(parents=True, exist_ok=True)
        # The kernel drops the lock of a process that dies, so another then starts afresh.
        with FileLock(folder.with_name(f"{folder.name}.lock")):
            if not _is_whole(folder):
                try:
                    for stale in (folder, unfinished):
                        shutil.rmtree(stale, ignore_errors=True)
                    unfinished.mkdir()
                    merging.merge(source.verified(), judge / ADAPTERS, unfinished)
                    contents = {path.name: checksum(path) for path in unfinished.iterdir()}
                    (unfinished / _CONTENTS).write_text(json.dumps(contents))
                    unfinished.replace(folder)
                finally:
                    shutil.rmtree(unfinished, ignore_errors=True)
    except OSError as error:
        raise ParsegradeError(
            "cannot-write",
            f"cannot write the encoder to {root} ({error.strerror or error}); free some space "
            "there, or set PARSEGRADE_CACHE_DIR to another folder",
        ) from error
    return folder


def _is_whole(folder: Path) -> bool:
    try:
        contents = json.loads((folder / _CONTENTS).read_bytes())
        return all(checksum(folder / name) == expected for name, expected in contents.items())
    except (OSError, ValueError):
        return False
