"""When a grade cannot be relied on."""

from parsegrade.errors import ParsegradeError
from parsegrade.grading.bundle import Bundle
from parsegrade.syntax.schemes.detection import UNKNOWN
from parsegrade.syntax.sentences import Candidate

_UNRELIABLE = "so the grade cannot be relied on"


def unreliability(candidate: Candidate, bundle: Bundle) -> list[ParsegradeError]:
    """A parse with any of these gets the verdict `review`, and no findings or repair."""
    reasons = []
    if candidate.scheme == UNKNOWN:
        cause = "the labels are of no scheme that the model knows"
        cure = "name the scheme, or train a bundle on a treebank in this one"
        reasons.append(ParsegradeError("unknown-scheme", f"{cause}, {_UNRELIABLE}; {cure}"))
    if bundle.vocabulary.is_foreign(candidate.forms):
        cause = f"the text does not look like the model's language ({bundle.manifest.language})"
        cure = "train a bundle for its language"
        reasons.append(ParsegradeError("other-language", f"{cause}, {_UNRELIABLE}; {cure}"))
    return reasons
