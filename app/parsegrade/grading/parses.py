"""A candidate in the bundle's scheme."""

from dataclasses import dataclass, replace

from parsegrade.networks.ensemble import Predictions
from parsegrade.syntax.schemes.conversion import Conversion, to_ud
from parsegrade.syntax.sentences import Candidate
from parsegrade.syntax.trees import DependencyTree, Tree

_GUIDED_SCHEMES = ("ud1", "spacy", "stanford")


@dataclass(frozen=True)
class Parse:
    """A `candidate` as it was sent, and the `tree` that the signals see in its place."""

    candidate: Candidate
    tree: Tree
    conversion: Conversion | None
    """For dependencies, the way back from `tree` to the candidate's own."""


def in_scheme(candidate: Candidate, scheme: str | None, predictions: Predictions | None) -> Parse:
    """Only a bundle in UD can take other schemes; any other takes trees as they come."""
    tree, conversion = candidate.tree, None
    if tree is None:
        raise ValueError("an invalid candidate has no tree to grade")
    if isinstance(tree, DependencyTree):
        conversion = Conversion(tree, None, tree, range(len(tree)))
        if scheme == "ud":
            is_guided = predictions and candidate.scheme in _GUIDED_SCHEMES
            guide = predictions.trees[tree.forms] if predictions and is_guided else None
            conversion = to_ud(
                tree, candidate.scheme, guide if isinstance(guide, DependencyTree) else None
            )
        tree = conversion.tree
    return Parse(
        candidate, _with_known_tags(tree, predictions) if predictions else tree, conversion
    )


def _with_known_tags(tree: Tree, predictions: Predictions) -> Tree:
    """The grammar and the counts' models go by tags, so the networks fill in any others."""
    known = predictions.inventory.tag_numbers
    if all(map(known.__contains__, tree.tags)):
        return tree
    pairs = zip(tree.tags, predictions.tags[tree.forms], strict=True)
    return replace(tree, tags=tuple(given if given in known else guess for given, guess in pairs))
