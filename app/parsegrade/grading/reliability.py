"""When a grade cannot be relied on."""

from typing import NamedTuple

from parsegrade.errors import ParsegradeError
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.manifest import Manifest
from parsegrade.grading.scored import ScoredParse
from parsegrade.syntax.schemes.labels import UNKNOWN, describe_unknown
from parsegrade.syntax.sentences import OWN_SOURCE, Candidate
from parsegrade.syntax.trees import DependencyTree

_UNRELIABLE = "so the grade cannot be relied on"
_ENGLISH_ONLY = {
    "semantic": "the semantic filters, and so `rc`, are for English only",
    "affinity": "the counts are of English text only",
}
_SURE = 0.85
"""In languages left out of training, repair did no harm where the members were this sure."""


class Doubts(NamedTuple):
    """With `are_grave`, a parse gets the verdict `review`, and no findings or repair."""

    warnings: list[ParsegradeError]
    are_grave: bool


def doubts_about(scored: ScoredParse, bundle: Bundle) -> Doubts:
    candidate = scored.parse.candidate
    reasons = _unreliability(candidate, bundle)
    if not (language := bundle.languages.unseen(candidate.forms)):
        return Doubts(reasons, bool(reasons))
    networks = scored.evidence.batch.networks
    is_sure = bool(networks and networks.sureness[scored.index] >= _SURE)
    are_grave = bool(reasons) or not is_sure or candidate.source == OWN_SOURCE
    message = (
        f"the text looks like a language that the model was not trained on ({language}), so the "
        f"grade is rough{' and findings and repair are held back' * are_grave}; "
        "`parsegrade calibrate` measures the model there"
    )
    return Doubts([*reasons, ParsegradeError("unseen-language", message)], are_grave)


def _unreliability(candidate: Candidate, bundle: Bundle) -> list[ParsegradeError]:
    reasons = []
    if candidate.scheme == UNKNOWN:
        assert isinstance(candidate.tree, DependencyTree)
        cause = describe_unknown(candidate.tree.deprels)
        cure = "send UD trees, or train a bundle on a treebank in this scheme"
        reasons.append(ParsegradeError("unknown-scheme", f"{cause}, {_UNRELIABLE}; {cure}"))
    if bundle.vocabulary.is_foreign(candidate.forms):
        cause = f"the text does not look like the model's language ({bundle.manifest.language})"
        cure = "use the model `ud-multi` for UD trees, or train a bundle for the language"
        reasons.append(ParsegradeError("other-language", f"{cause}, {_UNRELIABLE}; {cure}"))
    return reasons


def missing_signals(manifest: Manifest) -> dict[str, str] | None:
    lacking = {name: why for name, why in _ENGLISH_ONLY.items() if name not in manifest.signals}
    return lacking if manifest.languages else None
