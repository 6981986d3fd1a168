"""The plan for a user's own treebank."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from parsegrade.errors import ParsegradeError
from parsegrade.grading.manifest import Manifest, Source
from parsegrade.syntax.schemes.detection import assign_schemes
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import KINDS, Tree
from parsegrade.training.calibration import Run
from parsegrade.training.plan import EnsemblePlan, Plan
from parsegrade.training.recipes import Treebank, recipes_for

_HELD_OUT_SHARE = 0.2
_MOST_HELD_OUT = 2_000
_FEWEST_TREES = 50


@dataclass(frozen=True)
class Materials:
    gold: Sequence[Tree]
    noisy: Sequence[Tree]
    texts: Sequence[Path]
    runs: Sequence[Run]
    sources: list[Source]


def plan_for(given: Materials, name: str, language: str, members: int, sample: float) -> Plan:
    """With no `members`, the bundle has no networks."""
    trees = given.gold or given.noisy
    kinds = [kind for kind in KINDS if any(tree.kind == kind for tree in trees)]
    gold, held_out = list(given.gold), []
    for kind in kinds or KINDS[:1]:
        of_kind = [tree for tree in trees if tree.kind == kind]
        if len(of_kind) < _FEWEST_TREES:
            cause = f"training needs at least {_FEWEST_TREES} {kind} trees, got {len(of_kind)}"
            raise ParsegradeError("too-few-sentences", cause)
        if not given.runs:
            size = min(round(len(of_kind) * _HELD_OUT_SHARE), _MOST_HELD_OUT)
            held_out += random.Random(0).sample(of_kind, size)
    unseen = set(map(id, held_out))
    gold = [tree for tree in gold if id(tree) not in unseen]

    scheme = "ud" if _is_ud(trees) else None
    signals, ensemble, texts = ["anomaly"], None, given.texts if gold else ()
    if members and gold:
        signals.append("ensemble")
        recipes = recipes_for(sum(map(len, gold)), sample)
        ensemble = EnsemblePlan([Treebank(gold)], *recipes, members)
    if texts:
        signals.append("affinity")
    # The interpreter knows English, in UD or in Penn trees.
    if texts and ensemble and language == "en" and (scheme or "dependency" not in kinds):
        signals.append("semantic")
    manifest = Manifest(
        name=name,
        language=language,
        scheme=scheme,
        kinds=kinds,
        signals=signals,
        sources=given.sources,
    )
    return Plan(manifest, gold, ensemble, texts, given.runs, held_out, given.noisy)


def _is_ud(trees: Sequence[Tree]) -> bool:
    sentences = assign_schemes([Sentence((Candidate("", tree),)) for tree in trees])
    schemes = [sentence.candidates[0].scheme for sentence in sentences]
    return 2 * schemes.count("ud") > len(schemes) - schemes.count(None)
