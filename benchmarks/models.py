"""Models for the accuracy benchmarks, which all read the same sentences."""

import json
import sqlite3
from functools import cache

import numpy as np

from benchmarks.tables import ROOT
from parsegrade import Assessor
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.encoders import Encoder
from parsegrade.networks.parsers import JUDGE
from parsegrade.networks.runtime import Bytes


class StoredEncoder:
    """Keeps an encoder's states in build/, since a sentence's do not depend on its batch."""

    def __init__(self, encoder: Encoder, name: str) -> None:
        (ROOT / "build").mkdir(exist_ok=True)
        self._encoder = encoder
        self._store = sqlite3.connect(ROOT / "build" / f"states-{name}.sqlite", timeout=600)
        self._store.execute("CREATE TABLE IF NOT EXISTS states (forms PRIMARY KEY, width, bytes)")

    def encode(self, batch: SentenceBatch) -> Bytes:
        if unseen := [forms for forms in batch.sentences if self._find(forms) is None]:
            new = SentenceBatch(unseen)
            parts = np.split(self._encoder.encode(new), new.starts[1:], axis=1)
            rows = (
                (json.dumps(forms), part.shape[2], part.tobytes())
                for forms, part in zip(unseen, parts, strict=True)
            )
            with self._store:
                self._store.executemany("INSERT OR IGNORE INTO states VALUES (?, ?, ?)", rows)
        return np.concatenate([self._find(forms) for forms in batch.sentences], axis=1)

    def _find(self, forms: tuple[str, ...]) -> Bytes | None:
        query = "SELECT width, bytes FROM states WHERE forms = ?"
        row = self._store.execute(query, [json.dumps(forms)]).fetchone()
        return row and np.frombuffer(row[1], np.uint8).reshape(-1, len(forms), row[0])


@cache
def load(model: str) -> Assessor:
    assessor = Assessor(model)
    checksums, networks = assessor.bundle.manifest.checksums, assessor.bundle.networks
    if networks and JUDGE in networks.parsers:
        judge, name = networks.parsers[JUDGE], checksums[f"ensemble/{JUDGE}/adapters.npz"][:16]
        judge.encoder = StoredEncoder(judge.encoder, name)
    return assessor
