"""The plan for a user's own treebank."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from parsegrade.errors import ParsegradeError
from parsegrade.grading.catalogue import find_bundle, shipped_names
from parsegrade.grading.manifest import Manifest, Source
from parsegrade.networks.parsers import JUDGE
from parsegrade.networks.pretrained.cache import ADAPTERS
from parsegrade.networks.pretrained.source import EncoderSource
from parsegrade.syntax.schemes.detection import as_treebank
from parsegrade.syntax.trees import KINDS, Tree
from parsegrade.training.plan import EnsemblePlan, JudgePlan, Plan
from parsegrade.training.recipes import Treebank, judge_recipe_for, recipes_for
from parsegrade.training.runs import Run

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


def with_judge(plan: Plan, encoder: str) -> Plan:
    """`encoder` is a pretrained one's name or folder, or a model whose judge is to be taught."""
    words = sum(map(len, plan.gold))
    recipe, epochs = judge_recipe_for(words)
    treebanks = [Treebank(plan.gold, epochs)]
    if encoder not in shipped_names() and not Path(encoder, "manifest.json").exists():
        return replace(plan, judge=JudgePlan(EncoderSource.of(encoder), treebanks, recipe))
    if not (source := Manifest.read(encoder).encoder):
        cause = f"the model {encoder} has no pretrained encoder; name one, or a model that has one"
        raise ParsegradeError("unreadable-encoder", cause)
    start = find_bundle(encoder) / "ensemble" / JUDGE
    with np.load(start / ADAPTERS) as stored:
        recipe = replace(recipe, layers=len(stored["means"]))
    return replace(plan, judge=JudgePlan(EncoderSource(**source), treebanks, recipe, start))


def _is_ud(trees: Sequence[Tree]) -> bool:
    schemes = [each.scheme for each in as_treebank(trees)]
    return 2 * schemes.count("ud") > len(schemes) - schemes.count(None)
