"""A bundle's table of contents."""

import hashlib
import json
import shutil
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, Field, ValidationError

from parsegrade.errors import ParsegradeError
from parsegrade.grading.catalogue import BUNDLES, find_bundle
from parsegrade.grading.catalogue import ENGLISH as ENGLISH
from parsegrade.syntax.trees import Kind

FORMAT = 2
_FILE = "manifest.json"


class Source(BaseModel):
    """Data that a bundle was computed from."""

    name: str
    use: str
    credit: str | None = None
    licence: str | None = None


class Manifest(BaseModel):
    format: int = FORMAT
    name: str
    language: str
    languages: list[str] = Field(
        default=[],
        exclude_if=lambda codes: not codes,
        description="Those that it can be trusted in, if `language` is `mul`: several.",
    )
    scheme: str | None = Field(description="If `ud`, other schemes are converted to it.")
    kinds: list[Kind]
    signals: list[str]
    base: str | None = Field(
        default=None,
        exclude_if=lambda name: name is None,
        description="The shipped bundle that holds the parts that this one lacks.",
    )
    encoder: dict[str, Any] | None = Field(
        default=None,
        exclude_if=lambda encoder: encoder is None,
        description="The judge's pretrained encoder: its `name`, and its files' `checksums`.",
    )
    figures: dict[str, float] = Field(
        default={}, description="Cross-validated when it was calibrated."
    )
    sources: list[Source] = []
    checksums: dict[str, str] = Field(default={}, description="The SHA-256 of each file.")

    @classmethod
    def read(cls, bundle: Path | str | None = None) -> Self:
        """The manifest of a bundle that is whole and of a known format; by default the English."""
        folder = find_bundle(bundle)
        try:
            stored = json.loads((folder / _FILE).read_bytes())
            if stored["format"] > FORMAT:
                raise ParsegradeError(
                    "newer-bundle",
                    f"the bundle {folder} has format {stored['format']}, and this release reads "
                    f"up to {FORMAT}; upgrade Parsegrade",
                )
            manifest = cls.model_validate(stored)
        except OSError as error:
            cause = f"{folder} is not a bundle: cannot read {_FILE} ({error.strerror})"
            raise ParsegradeError("unreadable-bundle", cause) from error
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"]))
            raise _damaged(folder, f"{_FILE}, at {place}: {fault['msg']}") from error
        except (ValueError, LookupError, TypeError) as error:
            raise _damaged(folder, f"{_FILE} is not JSON with a format number") from error
        manifest._verify(folder)
        return manifest

    def find(self, folder: Path, name: str) -> Path:
        """The place of one of the bundle's files or folders."""
        is_shared = self.base and not (folder / name).exists()
        return BUNDLES / self.base / name if self.base and is_shared else folder / name

    def copy_bundle(self, folder: Path, out: Path) -> None:
        """The copy takes in what was shared, since a later release may change its `base`."""
        shutil.rmtree(out, ignore_errors=True)
        for name in self.checksums:
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.find(folder, name), out / name)
        self.base = None

    def seal(self, folder: Path) -> None:
        """Write the manifest, with the checksums of the bundle's files as they now are."""
        self.format = FORMAT
        if (source := folder / "ensemble" / "judge" / "encoder.json").exists():
            self.encoder = json.loads(source.read_bytes())
        roots = [folder, *([BUNDLES / self.base] if self.base else [])]
        files = ((root, path) for root in roots for path in root.rglob("*") if path.is_file())
        names = {path.relative_to(root).as_posix() for root, path in files if path.parent != root}
        self.checksums = {name: _checksum(self.find(folder, name)) for name in sorted(names)}
        (folder / _FILE).write_text(self.model_dump_json(indent=2) + "\n", encoding="utf-8")

    def _verify(self, folder: Path) -> None:
        for name, checksum in self.checksums.items():
            if not (path := self.find(folder, name)).is_file():
                raise _damaged(folder, f"{name} is missing")
            if _checksum(path) != checksum and _checksum_of_text(path) != checksum:
                raise _damaged(folder, f"{name} does not match its checksum")


def _checksum_of_text(path: Path) -> str | None:
    """Git may have rewritten a text file's line ends, which harms nothing."""
    if path.suffix != ".json":
        return None
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _damaged(folder: Path, cause: str) -> ParsegradeError:
    message = f"the bundle {folder} is damaged: {cause}; copy or build it again"
    return ParsegradeError("damaged-bundle", message)
