"""All of a bundle's networks, run together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.claims import Keys
from parsegrade.networks.decoding import best_tags, best_trees
from parsegrade.networks.encoders import CachedEncoder
from parsegrade.networks.inventory import Inventory, load_inventories
from parsegrade.networks.parsers import CRITIC, JUDGE, MEMBERS, Parsers, Prediction
from parsegrade.syntax.trees import Kind, Tree


@dataclass(frozen=True)
class Predictions:
    """What the networks make of some sentences. The **lead** is the judge, or else the critic."""

    batch: SentenceBatch
    by_role: dict[str, Prediction]
    inventory: Inventory
    keys: Keys

    @property
    def lead_role(self) -> str:
        return JUDGE if JUDGE in self.by_role else CRITIC

    @property
    def lead(self) -> Prediction:
        return self.by_role[self.lead_role]

    @property
    def members(self) -> Prediction:
        return self.by_role[MEMBERS]

    @cached_property
    def numbers(self) -> dict[tuple[str, ...], int]:
        """Each sentence's place in the batch."""
        return {forms: number for number, forms in enumerate(self.batch.sentences)}

    @cached_property
    def trees(self) -> dict[tuple[str, ...], Tree]:
        """The lead's own tree for each sentence."""
        return dict(zip(self.numbers, best_trees(self.lead, self.inventory), strict=True))

    @cached_property
    def tags(self) -> dict[tuple[str, ...], tuple[str, ...]]:
        return dict(zip(self.numbers, best_tags(self.lead, self.inventory), strict=True))


class Ensemble:
    """The networks in some folders. They share the inventories that lie beside the first."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self.inventories = load_inventories(folders[0].parent)
        self.keys = {kind: Keys(inventory, kind) for kind, inventory in self.inventories.items()}
        self.parsers = {folder.name: Parsers(folder) for folder in folders}

    def keep_states(self) -> None:
        """From now on encode each sentence only once, as calibration comes back to them often."""
        for parsers in self.parsers.values():
            parsers.encoder = CachedEncoder(parsers.encoder)

    def predict(self, sentences: Iterable[tuple[str, ...]], kind: Kind) -> Predictions:
        """A sentence that comes twice is read once."""
        batch = SentenceBatch(list(dict.fromkeys(sentences)))
        by_role: dict[str, Prediction] = {}
        for parsers in self.parsers.values():
            by_role |= parsers.predict(batch, kind)
        return Predictions(batch, by_role, self.inventories[kind], self.keys[kind])
