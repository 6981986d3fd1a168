"""A bundle under construction: it can be resumed, and appears only when it is whole."""

import logging
import shutil
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from parsegrade.errors import ParsegradeError

_log = logging.getLogger(__name__)


class Workspace:
    """The folder `OUT.work`. What it holds is reused only for the same `fingerprint`."""

    def __init__(self, out: Path, fingerprint: str) -> None:
        self._out = out = out.resolve()
        self.folder = out.with_name(f"{out.name}.work")
        self.bundle = self.folder / "bundle"
        mark = self.folder / "fingerprint"
        if _is_taken(out):
            raise ParsegradeError(
                "output-exists", f"{out} exists; remove it or name another folder"
            )
        if _is_taken(self.folder) and not mark.exists():
            raise ParsegradeError("output-exists", f"{self.folder} is in the way; move it")
        try:
            if mark.exists() and mark.read_text() != fingerprint:
                _log.warning("the data or options have changed, so the work starts again")
                shutil.rmtree(self.folder)
            self.bundle.mkdir(parents=True, exist_ok=True)
            mark.write_text(fingerprint)
        except OSError as error:
            cause = f"cannot write {self.folder}: {error.strerror}"
            raise ParsegradeError("cannot-write", cause) from error

    def stage(self, name: str, work: Callable[[], object]) -> None:
        mark = self.folder / f"{name}.done"
        _log.info("%s%s", name, ": already done" if mark.exists() else "")
        if mark.exists():
            return
        try:
            work()
        except BrokenProcessPool as error:
            cause = f"a process died in the stage `{name}`, perhaps for lack of memory"
            raise ParsegradeError("training-failed", f"{cause}; run it again to resume") from error
        mark.touch()

    def finish(self) -> None:
        self.bundle.replace(self._out)
        self.discard()

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def _is_taken(path: Path) -> bool:
    return path.exists() and (not path.is_dir() or any(path.iterdir()))
