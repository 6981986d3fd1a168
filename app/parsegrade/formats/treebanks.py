"""Gold trees, of which none may be wrong."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from parsegrade.errors import ParsegradeError
from parsegrade.formats.decoding import error_in
from parsegrade.formats.limits import TRUSTED
from parsegrade.formats.reading import read_path
from parsegrade.syntax.trees import Tree

logger = logging.getLogger(__name__)


def read_trees(path: str | Path) -> Iterator[Tree]:
    """Raises at the first fault. A tree with no words is passed over, with a warning."""
    for number, sentence in enumerate(read_path(path, limits=TRUSTED), 1):
        if [each.kind for each in sentence.candidates[1:]] == ["constituency"] and (
            sentence.candidates[0].kind == "dependency"
        ):  # CoNLL-U with Stanza's comment
            sentence = replace(sentence, candidates=sentence.candidates[:1])
        if len(sentence.candidates) != 1:
            cause = f"sentence {number} has {len(sentence.candidates)} trees; a treebank has one"
            raise ParsegradeError("not-a-treebank", f"{path}: {cause}")
        (candidate,) = sentence.candidates
        if candidate.tree:
            yield candidate.tree
        elif candidate.error and candidate.error.code != "empty-parse":
            raise error_in(path, candidate.error)
        else:
            logger.warning("%s: passing over a tree: %s", path, candidate.error)
