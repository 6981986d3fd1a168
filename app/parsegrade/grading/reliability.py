"""When a grade cannot be relied on."""

from parsegrade.errors import ParsegradeError
from parsegrade.grading.bundle import Bundle
from parsegrade.syntax.schemes.labels import UNKNOWN, describe_unknown
from parsegrade.syntax.sentences import Candidate
from parsegrade.syntax.trees import DependencyTree

_UNRELIABLE = "so the grade cannot be relied on"


def unreliability(candidate: Candidate, bundle: Bundle) -> list[ParsegradeError]:
    """A parse with any of these gets the verdict `review`, and no findings or repair."""
    reasons = []
    if candidate.scheme == UNKNOWN:
        assert isinstance(candidate.tree, DependencyTree)
        cause = describe_unknown(candidate.tree.deprels)
        cure = "send UD trees, or train a bundle on a treebank in this scheme"
        reasons.append(ParsegradeError("unknown-scheme", f"{cause}, {_UNRELIABLE}; {cure}"))
    if bundle.vocabulary.is_foreign(candidate.forms):
        cause = f"the text does not look like the model's language ({bundle.manifest.language})"
        cure = "train a bundle for its language"
        reasons.append(ParsegradeError("other-language", f"{cause}, {_UNRELIABLE}; {cure}"))
    return reasons
