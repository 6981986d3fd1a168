"""The linear model over a pair's features, for one kind of tree.

The paper's features are indicators, fired for every bin up to the count's and again for each
back-off. Training adds them all up into tables, so here a query costs two reads.
"""

import json
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self
from zipfile import BadZipFile
from zlib import error as ZlibError  # noqa: N812

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import CountBackend, Counts, Keys
from parsegrade.counts.keys import phrase_keys, word_keys
from parsegrade.errors import ParsegradeError
from parsegrade.features import Floats
from parsegrade.signals.affinity import queries
from parsegrade.signals.affinity.pairs import Indexes, TagLexicon, WordPairs, Words
from parsegrade.signals.affinity.queries import AFFINITY, BINS, QUERIES, Contexts

FORMAT = 1

_REACH_OF_DISTANCE = np.array([0, 1, 1, 2, 2, 2])
REACHES = 3
"""Count features tell only adjacent, near and far apart."""


@dataclass(frozen=True)
class Templates:
    """Which queries each pair gets. Pairs with the same tags and direction are of one **class**."""

    vocabulary: TagLexicon
    total: int
    """The size of the corpus in training. Other corpora's counts are scaled to it."""
    context_words: list[str]
    context_shares: list[float]
    classes: Indexes
    """By `configurations`. The rare ones share a few classes."""
    contexts: Indexes
    """Shape (classes, CONTEXTS), into `context_words`."""
    positions: Indexes
    """Shape (classes, CONTEXTS), into `PARAPHRASES`; -1 for a place that is not used."""

    def count(
        self, words: Words, pairs: WordPairs, counts: CountBackend
    ) -> tuple[Counts, Counts, NDArray[np.int32]]:
        """Counts and counts by chance, (pairs, QUERIES); cells of weights, (pairs, QUERIES, 2)."""
        classes = self.classes[configurations(words, pairs)]
        contexts = Contexts._make(table.take(classes, axis=0) for table in self._contexts)
        table = queries.count_queries(words.keys, pairs, contexts, counts)
        total = max(counts.total, 1)
        expected = queries.expected_counts(table, contexts, total)
        scale = np.float32(self.total / total)
        blocks = (classes * REACHES + _REACH_OF_DISTANCE[pairs.distances]) * QUERIES * 2 * BINS
        cells = blocks.astype(np.int32)[:, None, None] + _CELLS_IN_BLOCK
        return table, expected, cells + queries.bins(table * scale, expected * scale)

    @cached_property
    def _contexts(self) -> Contexts:
        keys: Keys = word_keys(self.context_words)
        shares = np.array(self.context_shares, np.float32)
        return Contexts(keys[self.contexts], self.positions, shares[self.contexts])


_CELLS_IN_BLOCK = np.arange(QUERIES * 2, dtype=np.int32).reshape(QUERIES, 2) * BINS


class CountFeatures(NamedTuple):
    """The count features of some pairs. Equal pairs, as in a k-best list, share a line."""

    lines: Indexes
    """Each pair's line in the other arrays, whose shape is (lines, QUERIES)."""
    counts: Counts
    expected: Counts
    weights: Floats

    @property
    def affinity(self) -> Floats:
        """Shape (pairs,), as is `paraphrase`."""
        sums: Floats = self.weights[:, : len(AFFINITY)].sum(axis=1)
        return sums[self.lines]

    @property
    def paraphrase(self) -> Floats:
        sums: Floats = self.weights[:, len(AFFINITY) :].sum(axis=1)
        return sums[self.lines]


@dataclass(frozen=True)
class AffinityModel:
    """A pair's prior and its weighed counts add up to the log odds that it is right."""

    templates: Templates
    tag_prior: Floats
    """By `configurations`, then distance."""
    marker_prior: Floats
    """By the argument's number as a marker, the head's tag and the direction."""
    weights: Floats
    """Shape (classes, REACHES, QUERIES, 2, BINS)."""

    def prior(self, words: Words, pairs: WordPairs) -> Floats:
        """Shape (pairs,): the log odds from the tags, the distance and the preposition alone."""
        tag_cells, marker_cells = prior_cells(words, pairs)
        prior: Floats = self.tag_prior[tag_cells] + self.marker_prior[marker_cells]
        return prior

    def weigh(self, words: Words, pairs: WordPairs, counts: CountBackend) -> CountFeatures:
        classes = self.templates.classes[configurations(words, pairs)]
        setting = (classes * REACHES + _REACH_OF_DISTANCE[pairs.distances]).astype(np.uint64)
        signatures = phrase_keys(setting, *(words.keys[rows] for rows in pairs))
        _, distinct, lines = np.unique(signatures, return_index=True, return_inverse=True)
        table, expected, cells = self.templates.count(words, pairs.at(distinct), counts)
        weights = self.weights.take(cells)
        return CountFeatures(lines, table, expected, weights[:, :, 0] + weights[:, :, 1])

    def save(self, path: Path) -> None:
        fields = asdict(self.templates)
        tables = {name: fields.pop(name).astype(np.int16) for name in _TEMPLATE_TABLES}
        weights = {name: getattr(self, name).astype(np.float16) for name in _WEIGHT_TABLES}
        description = json.dumps({"format": FORMAT} | fields).encode()
        np.savez_compressed(
            path, description=np.frombuffer(description, np.uint8), **tables, **weights
        )

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            with path.open("rb") as file, np.load(file) as arrays:
                fields = json.loads(arrays["description"].tobytes())
                if (found := fields.pop("format")) != FORMAT:
                    raise ParsegradeError(
                        "model-too-new",
                        f"{path} has format {found}, but this release reads {FORMAT}; upgrade it",
                    )
                fields |= {name: arrays[name].astype(np.intp) for name in _TEMPLATE_TABLES}
                templates = Templates(**fields | {"vocabulary": TagLexicon(**fields["vocabulary"])})
                return cls(templates, *(arrays[name].astype(np.float32) for name in _WEIGHT_TABLES))
        except (OSError, EOFError, ValueError, KeyError, TypeError, BadZipFile, ZlibError) as error:
            raise ParsegradeError(
                "model-damaged", f"cannot read the affinity model {path}: {error}"
            ) from error


_TEMPLATE_TABLES = ("classes", "contexts", "positions")
_WEIGHT_TABLES = ("tag_prior", "marker_prior", "weights")


def configurations(words: Words, pairs: WordPairs) -> tuple[Indexes, Indexes, Indexes, Indexes]:
    """The two tags, the direction, and whether there is an object: each of shape (pairs,)."""
    return words.tags[pairs.heads], words.tags[pairs.arguments], pairs.rightward, pairs.marked


def prior_cells(words: Words, pairs: WordPairs) -> tuple[tuple[Indexes, ...], tuple[Indexes, ...]]:
    """Indexes into `tag_prior` and `marker_prior`: an array of shape (pairs,) for each axis."""
    head_tags, argument_tags, rightward, marked = configurations(words, pairs)
    return (
        (head_tags, argument_tags, rightward, marked, pairs.distances),
        (words.markers[pairs.arguments] * marked, head_tags, rightward),
    )
