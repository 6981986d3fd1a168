"""Parsers' output beside gold, by name."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from parsegrade.evaluation.gold import Judged, read_judged
from parsegrade.evaluation.stable import StableArcs
from parsegrade.formats.treebanks import read_trees
from parsegrade.syntax.trees import Tree

_OLDER_GOLD = ("stanza-1.0", "udpipe1-ud25", "conll18")


def read_run(data: Path, name: str, split: str = "report") -> list[Judged]:
    folder = data / "parsed" / split
    lists = folder / f"{name}.jsonl.xz"
    return list(read_judged(lists if lists.exists() else folder / f"{name}.pred.conllu.xz"))


def stable_arcs(data: Path, name: str, golds: Iterable[Tree]) -> list[NDArray[np.bool_]] | None:
    """For each word of each gold tree of a run, or None if the run's gold follows today's rules."""
    parser, _, corpus = name.rpartition(".")
    if not parser.startswith(_OLDER_GOLD):
        return None
    current = _current(data / "treebanks" / f"{corpus}.conllu.xz")
    return [np.array(current.of(gold)) for gold in golds]


@cache
def _current(path: Path) -> StableArcs:
    return StableArcs(read_trees(path))
