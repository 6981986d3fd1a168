"""The units of judgement, arcs or constituents, and where each sits among a batch's words."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.syntax.accuracy import UNSCORED_LABELS
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.heads import find_heads
from parsegrade.syntax.ragged import Indexes
from parsegrade.syntax.trees import ROOT, ConstituencyTree, base_relation


@dataclass(frozen=True)
class Attachments:
    """Each array has a row for each attachment, and points into the whole batch."""

    arcs: Arcs
    tree_of: Indexes
    labels: NDArray[np.object_]
    rules: NDArray[np.object_]
    """A constituent's label over its daughters', as in `NP>DT NN`; an arc's label alone."""
    parents: Indexes
    """The arc of the word's head, or the enclosing constituent; or `ROOT`."""
    words: Indexes
    """The dependent, or the constituent's head word."""
    firsts: Indexes
    lasts: Indexes
    """The words at either end of the arc or constituent."""
    made_by: Indexes
    """For each *word*, the attachment that joins it to its head; or `ROOT`."""

    @classmethod
    def of(cls, arcs: Arcs) -> Self:
        return cls._of_words(arcs) if arcs.kind == "dependency" else cls._of_constituents(arcs)

    def __len__(self) -> int:
        return len(self.tree_of)

    @cached_property
    def offsets(self) -> list[int]:
        """The rows of tree `i` are `offsets[i]` to `offsets[i + 1]`."""
        edges = np.searchsorted(self.tree_of, np.arange(len(self.arcs.trees) + 1))
        return list(map(int, edges))

    @cached_property
    def scored(self) -> NDArray[np.bool_]:
        return ~np.fromiter(map(UNSCORED_LABELS.__contains__, self.labels), np.bool_)

    @classmethod
    def _of_words(cls, arcs: Arcs) -> Self:
        rows = np.arange(len(arcs))
        bare = {label: base_relation(label) for label in set(arcs.labels)}
        labels = np.array([bare[label] for label in arcs.labels], object)
        ends = np.sort([rows, np.where(arcs.heads == ROOT, rows, arcs.heads)], axis=0)
        return cls(arcs, arcs.tree_of, labels, labels, arcs.heads, rows, ends[0], ends[1], rows)

    @classmethod
    def _of_constituents(cls, arcs: Arcs) -> Self:
        trees = [tree for tree in arcs.trees if isinstance(tree, ConstituencyTree)]
        headed = [find_heads(tree) for tree in trees]
        sizes = np.array([len(tree.constituents) for tree in trees])
        tree_of = np.repeat(np.arange(len(trees)), sizes)
        first_rows, first_words = np.cumsum(sizes) - sizes, arcs.offsets[tree_of]
        phrases = [phrase for tree in trees for phrase in tree.constituents]
        labels, starts, ends = zip(*phrases, strict=True) if phrases else ((), (), ())
        daughters = (each for tree in headed for each in tree.daughters)
        return cls(
            arcs,
            tree_of,
            np.array(labels, object),
            np.array(list(map(_rule, labels, daughters)), object),
            _shifted([row for tree in trees for row in tree.parents], first_rows[tree_of]),
            _shifted([word for tree in headed for word in tree.head_words], first_words),
            first_words + np.array(starts, np.intp),
            first_words + np.array(ends, np.intp) - 1,
            _shifted([row for t in headed for row in t.attached_in], first_rows[arcs.tree_of]),
        )


@lru_cache(maxsize=1 << 14)
def _rule(label: str, daughters: tuple[str, ...]) -> str:
    """The forms of nouns and verbs are not told apart, so that rules recur."""
    return f"{label}>" + " ".join(d[:2] if d.startswith(("NN", "VB")) else d for d in daughters)


def _shifted(local: list[int], offsets: Indexes) -> Indexes:
    indexes = np.array(local, np.intp)
    return np.where(indexes == ROOT, ROOT, indexes + offsets)
