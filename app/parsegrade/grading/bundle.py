"""A bundle, loaded."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Literal, TypeAlias

from parsegrade.counts.backend import CountBackend, NoCounts
from parsegrade.counts.index import MappedIndex
from parsegrade.grading.combiner import Combiner
from parsegrade.grading.language import Languages, Vocabulary
from parsegrade.grading.manifest import Manifest
from parsegrade.grading.reranker import Reranker
from parsegrade.networks.ensemble import Ensemble, Predictions
from parsegrade.networks.lexicon import LEXICON, Lexicon
from parsegrade.networks.parsers import ROLES
from parsegrade.signals.registry import SIGNALS
from parsegrade.syntax.trees import Kind

Situation: TypeAlias = Literal["parser", "critic", "unseen"]
"""Each has a combiner: a parser's tree, the networks' own, and a parser's in an unseen language.

The networks agree with their own trees, and know less of a language that they were not trained on.
"""

SITUATIONS: tuple[Situation, ...] = ("parser", "critic", "unseen")


class Bundle:
    """`counts` is given the bundle's own count backend, and returns the one to use."""

    def __init__(
        self,
        folder: Path,
        manifest: Manifest,
        counts: Callable[[CountBackend], CountBackend] | None = None,
    ) -> None:
        def find(name: str) -> Path:
            return manifest.find(folder, name)

        self.manifest = manifest
        networks = [path for role in ROLES if (path := find(f"ensemble/{role}")).exists()]
        self.networks = Ensemble(networks) if networks else None
        self.signals = {n: s.load(find(n)) for n, s in SIGNALS.items() if n in manifest.signals}
        self.counts: CountBackend = NoCounts()
        if find("counts").exists():
            own = MappedIndex(find("counts"))
            self.counts = counts(own) if counts else own
        lexicon = find(f"ensemble/{LEXICON}")
        self.vocabulary = Vocabulary(Lexicon.load(lexicon).words if lexicon.exists() else [])
        self.languages = Languages(manifest.languages)
        self.combiners = {
            (kind, situation): Combiner.load(path)
            for kind in manifest.kinds
            for situation in SITUATIONS
            if (path := combiner_path(folder, kind, situation)).exists()
        }
        self.rerankers = {
            kind: Reranker.load(path)
            for kind in manifest.kinds
            if (path := reranker_path(folder, kind)).exists()
        }

    def predict(self, sentences: Iterable[tuple[str, ...]], kind: Kind) -> Predictions | None:
        return self.networks.predict(sentences, kind) if self.networks else None


def combiner_path(bundle: Path, kind: Kind, situation: Situation) -> Path:
    return bundle / "combiner" / f"{kind}-{situation}.npz"


def reranker_path(bundle: Path, kind: Kind) -> Path:
    return bundle / "combiner" / f"{kind}-reranker.json"
