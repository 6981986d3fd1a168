"""A candidate in the bundle's scheme."""

from dataclasses import dataclass, replace
from functools import cached_property

from parsegrade.networks.ensemble import Predictions
from parsegrade.syntax.schemes import penn
from parsegrade.syntax.schemes.conversion import Conversion, to_ud
from parsegrade.syntax.schemes.detection import speaks_english
from parsegrade.syntax.schemes.labels import UNKNOWN
from parsegrade.syntax.sentences import Candidate
from parsegrade.syntax.trees import ConstituencyTree, DependencyTree, Tree


@dataclass(frozen=True)
class Parse:
    """A `candidate` as it was sent, and the `tree` that the signals see in its place."""

    candidate: Candidate
    tree: Tree
    conversion: Conversion | None
    """For dependencies, the way back from `tree` to the candidate's own."""
    is_english: bool = False
    """Whether the model's language is."""

    @cached_property
    def restyling(self) -> penn.Restyling:
        """For constituents, the way back."""
        assert isinstance(self.candidate.tree, ConstituencyTree)
        assert isinstance(self.tree, ConstituencyTree)
        return penn.Restyling(self.candidate.tree, self.tree)


def in_scheme(
    candidate: Candidate, scheme: str | None, predictions: Predictions | None, language: str = "und"
) -> Parse:
    """Only a bundle in UD can take other schemes; any other takes trees as they come.

    Where several analyses are established, the tree is given the one that the networks know.
    """
    tree, conversion, is_english = candidate.tree, None, speaks_english(language)
    if tree is None:
        raise ValueError("an invalid candidate has no tree to grade")
    if isinstance(tree, DependencyTree):
        conversion = Conversion(tree, None, tree, range(len(tree)))
        if scheme == "ud":
            guide = predictions.trees[tree.forms] if predictions else None
            if isinstance(guide, DependencyTree) and candidate.scheme != UNKNOWN:
                conversion = to_ud(tree, candidate.scheme, guide).restated(guide, is_english)
            else:
                conversion = to_ud(tree, candidate.scheme)
        tree = conversion.tree
    if predictions:
        tree = _with_known_tags(tree, predictions)
        if is_english and isinstance(tree, ConstituencyTree):
            tree = penn.restate_tags(tree, predictions.tags[tree.forms])
            guide = predictions.trees[tree.forms]
            if isinstance(guide, ConstituencyTree) and penn.may_differ(tree):
                tree = penn.restate_phrases(tree, guide)
    return Parse(candidate, tree, conversion, is_english)


def _with_known_tags(tree: Tree, predictions: Predictions) -> Tree:
    """The grammar and the counts' models go by tags, so the networks fill in any others."""
    if set(tree.tags) in ({"XX"}, {"X"}):  # What a parser that does not tag writes.
        return replace(tree, tags=tuple(predictions.tags[tree.forms]))
    known = predictions.inventory.tag_numbers
    if all(map(known.__contains__, tree.tags)):
        return tree
    pairs = zip(tree.tags, predictions.tags[tree.forms], strict=True)
    return replace(tree, tags=tuple(given if given in known else guess for given, guess in pairs))
