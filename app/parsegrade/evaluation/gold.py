"""A parser's output beside its gold trees."""

import json
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.formats.decoding import read_lines
from parsegrade.formats.limits import TRUSTED
from parsegrade.formats.reading import read_candidate, read_path
from parsegrade.formats.treebanks import read_trees
from parsegrade.syntax.sentences import Sentence
from parsegrade.syntax.trees import Tree


class Judged(NamedTuple):
    """A sentence's candidates, and the tree that they should have been."""

    sentence: Sentence
    gold: Tree


def read_judged(path: str | Path, gold_path: str | Path | None = None) -> Iterator[Judged]:
    """Pair the sentences of `path`, in order, with gold trees.

    These are in `gold_path`, or else in `X.gold.Y` beside `X.pred.Y`, or else under the key `gold`
    in each line of `path`, which is then JSON Lines.
    """
    path = Path(path)
    if gold_path is None and ".pred." in path.name:
        gold_path = path.with_name(".gold.".join(path.name.rsplit(".pred.", 1)))
    golds = _inline_golds(path) if gold_path is None else read_trees(Path(gold_path))
    for count, (sentence, gold) in enumerate(zip_longest(read_path(path), golds)):
        if sentence is None or gold is None:
            short, long = (path, gold_path) if sentence is None else (gold_path, path)
            raise ParsegradeError(
                "gold-mismatch",
                f"{short} ends after {count} sentences but {long} goes on; "
                "each sentence needs one gold tree, in the same order",
            )
        yield Judged(sentence, gold)


def _inline_golds(path: Path) -> Iterator[Tree]:
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip():
            continue
        try:
            parse = json.loads(line)["gold"]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise ParsegradeError(
                "no-gold",
                f"{path}, line {number}: no gold tree; name a file of gold trees, "
                'or give JSON Lines with a "gold" key in each',
            ) from None
        gold = read_candidate(parse, limits=TRUSTED)
        if gold.tree is None:
            raise ParsegradeError("bad-gold", f"{path}, line {number}: gold tree: {gold.error}")
        yield gold.tree
