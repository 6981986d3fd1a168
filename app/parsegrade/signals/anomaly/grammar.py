"""A grammar: the rules of some trees, with their counts (Dickinson & Smith 2011, section 3)."""

import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import islice
from operator import add
from pathlib import Path
from typing import Self
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from parsegrade.counts.backend import Keys
from parsegrade.counts.keys import word_keys
from parsegrade.errors import ParsegradeError
from parsegrade.signals.anomaly.frequencies import UNUSED_BITS, event_keys
from parsegrade.signals.anomaly.ngrams import LONGEST
from parsegrade.signals.anomaly.rules import Indexes, Rules, TreeRules, dependent_keys, ranges
from parsegrade.signals.anomaly.table import CountTable, KeyCounts
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import Kind, Tree

FORMAT_VERSION = 1
_TREES_AT_ONCE = 5000


@dataclass(frozen=True)
class Grammar:
    """For one kind of tree, in any language and tag set. Grammars of a kind can be added."""

    kind: Kind
    rules: Rules
    """Each type once, in the order of `rule_counts`."""
    rule_counts: KeyCounts
    arc_counts: KeyCounts
    pairs: tuple[tuple[str, str], ...]
    """The tags and labels that were seen together, sorted."""

    @classmethod
    def from_trees(cls, trees: Iterable[Tree], *, noisy: bool = False) -> Self:
        """Read a gold grammar from a treebank, or a `noisy` one from the parses to be judged."""
        stream = iter(trees)
        batches = iter(lambda: list(islice(stream, _TREES_AT_ONCE)), [])
        parts = (cls._from_batch(batch, noisy) for batch in batches)
        if (first := next(parts, None)) is None:
            raise ParsegradeError("no-trees", "a grammar needs at least one tree")
        return reduce(add, parts, first)

    @classmethod
    def _from_batch(cls, trees: list[Tree], noisy: bool) -> Self:
        _require_one_kind(tree.kind for tree in trees)
        batch = TreeRules(Arcs.of(trees))

        def tally(keys: Keys) -> KeyCounts:
            ones = np.ones(len(keys), np.int32)
            return KeyCounts.of(keys, ones * (not noisy), ones * noisy)

        return cls(
            batch.arcs.kind,
            _types(batch.rules),
            tally(batch.rules.whole_keys()),
            tally(event_keys(batch).ravel()),
            tuple(sorted(set(zip(batch.arcs.tags, batch.labels, strict=True)))),
        )

    def __add__(self, other: Self) -> Self:
        _require_one_kind([self.kind, other.kind])
        return type(self)(
            self.kind,
            _types(self.rules + other.rules),
            self.rule_counts + other.rule_counts,
            self.arc_counts + other.arc_counts,
            tuple(sorted({*self.pairs, *other.pairs})),
        )

    @cached_property
    def ngram_counts(self) -> CountTable:
        """C(ngram, c). It is many times the size of the rules, so it is not stored."""
        room = self.rules.room
        # All the lengths at once would take over twice the memory.
        parts = [self._count(np.flatnonzero(room >= n), n) for n in range(2, LONGEST + 1)]
        return KeyCounts.joined(parts).table

    def _count(self, starts: Indexes, length: int) -> KeyCounts:
        rule = self.rules.rule_of[starts]
        keys = (self.rules.keys(starts, starts + length) + self.rules.comparables[:, rule]).ravel()
        rule = np.tile(rule, 2)
        gold, noisy = self.rule_counts.gold[rule], self.rule_counts.noisy[rule]
        if noisy.any():
            # A parse's rule counts once for an n-gram, or a repetitive one would vouch for itself.
            is_first = np.zeros(len(keys), np.bool_)
            is_first[np.unique(keys + self.rule_counts.keys[rule], return_index=True)[1]] = True
            noisy *= is_first
        return KeyCounts.of(keys, gold, noisy)

    def relevant_labels(self, tags: Keys) -> tuple[Indexes, Indexes, Keys]:
        """Each label seen with each tag: the indexes into `tags` and `pairs`, and the element."""
        known_tags, pairs, elements = self._pairs_by_tag
        first = np.searchsorted(known_tags, tags)
        owners, within = ranges(np.searchsorted(known_tags, tags, side="right") - first)
        chosen = first[owners] + within
        return owners, pairs[chosen], elements[chosen]

    @cached_property
    def _pairs_by_tag(self) -> tuple[Keys, Indexes, Keys]:
        tags, labels = map(word_keys, zip(*self.pairs, strict=True))
        order = np.argsort(tags, kind="stable")
        return tags[order], order, dependent_keys(labels, tags)[order]

    def save(self, path: Path) -> None:
        header = {"version": FORMAT_VERSION, "kind": self.kind, "pairs": self.pairs}
        symbols, spelling = np.unique(
            np.append(self.rules.elements, self.rules.comparables), return_inverse=True
        )
        gaps = np.diff(self.arc_counts.keys >> UNUSED_BITS, prepend=np.uint64(0))
        np.savez_compressed(
            path,
            header=np.frombuffer(json.dumps(header).encode(), np.uint8),
            symbols=symbols,
            spelling=_narrow(spelling),
            sizes=_narrow(self.rules.sizes),
            rule_counts=_narrow(np.stack([self.rule_counts.gold, self.rule_counts.noisy])),
            arc_key_gaps=_narrow(gaps),
            arc_counts=_narrow(np.stack([self.arc_counts.gold, self.arc_counts.noisy])),
        )

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            with path.open("rb") as file, np.load(file) as stored:
                header = json.loads(stored["header"].tobytes())
                if header["version"] != FORMAT_VERSION:
                    raise ParsegradeError(
                        "grammar-version",
                        f"the grammar {path} has format {header['version']}, and this Parsegrade "
                        f"reads format {FORMAT_VERSION}; upgrade Parsegrade",
                    )
                sizes = stored["sizes"].astype(np.intp)
                elements, comparables = np.split(
                    stored["symbols"][stored["spelling"]], [sizes.sum()]
                )
                rules = Rules(elements, sizes, comparables.reshape(2, len(sizes)))
                arc_keys = np.cumsum(stored["arc_key_gaps"], dtype=np.uint64) << UNUSED_BITS
                return cls(
                    header["kind"],
                    rules,
                    KeyCounts(rules.whole_keys(), *stored["rule_counts"].astype(np.int32)),
                    KeyCounts(arc_keys, *stored["arc_counts"].astype(np.int32)),
                    tuple((tag, label) for tag, label in header["pairs"]),
                )
        except (OSError, EOFError, LookupError, TypeError, ValueError, BadZipFile, zlib.error) as e:
            message = f"the grammar {path} cannot be read ({e}); restore it or train it again"
            raise ParsegradeError("grammar-damaged", message) from e


def _types(rules: Rules) -> Rules:
    """Each rule once, in the order of their keys."""
    return rules.select(np.unique(rules.whole_keys(), return_index=True)[1])


def _narrow(numbers: NDArray[np.integer]) -> NDArray[np.integer]:
    return numbers.astype(np.min_scalar_type(numbers.max()))


def _require_one_kind(kinds: Iterable[Kind]) -> None:
    if len(set(kinds)) > 1:
        raise ParsegradeError(
            "mixed-kinds", "a grammar is of dependency trees or of constituency trees, not of both"
        )
