"""A bundle, loaded."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal, TypeAlias

from parsegrade.counts.backend import CountBackend
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.language import Vocabulary
from parsegrade.grading.manifest import Manifest
from parsegrade.grading.reranker import Reranker
from parsegrade.grading.signals import Signals
from parsegrade.syntax.trees import Kind

Author: TypeAlias = Literal["parser", "critic"]
"""The critic agrees with its own trees, so they need a combiner that expects it to."""

AUTHORS: tuple[Author, ...] = ("parser", "critic")


class Bundle:
    def __init__(
        self, folder: Path, counts: Callable[[CountBackend], CountBackend] | None = None
    ) -> None:
        self.manifest = manifest = Manifest.read(folder)
        self.signals = signals = Signals.load(folder, manifest.signals, counts)
        self.vocabulary = Vocabulary(signals.ensemble.lexicon.words if signals.ensemble else [])
        self.combiners = {
            (kind, author): Combiner.load(path)
            for kind in manifest.kinds
            for author in AUTHORS
            if (path := combiner_path(folder, kind, author)).exists()
        }
        self.rerankers = {
            kind: Reranker.load(path)
            for kind in manifest.kinds
            if (path := reranker_path(folder, kind)).exists()
        }


def combiner_path(bundle: Path, kind: Kind, author: Author) -> Path:
    return bundle / "combiner" / f"{kind}-{author}.npz"


def reranker_path(bundle: Path, kind: Kind) -> Path:
    return bundle / "combiner" / f"{kind}-reranker.json"
