"""The `en-large` bundle: `python -m parsegrade.training.english_large DATA OUT`.

It adds a judge to `en`, so it must be calibrated again whenever `en`'s signals change.
"""

from functools import partial
from pathlib import Path

from parsegrade.grading.catalogue import ENGLISH
from parsegrade.grading.manifest import Manifest, Source
from parsegrade.networks.inventory import load_inventories
from parsegrade.networks.parsers import JUDGE
from parsegrade.networks.pretrained.source import EncoderSource
from parsegrade.training import english
from parsegrade.training.calibration import calibrate
from parsegrade.training.networks.judge_training import average_judges, train_judge
from parsegrade.training.pipeline import held_out_filters
from parsegrade.training.plan import JudgePlan
from parsegrade.training.recipes import JudgeRecipe
from parsegrade.training.workspace import Workspace

ENCODER = "FacebookAI/roberta-base"
ROUNDS = (
    (english.Readings(ewt=2.6, questions=2, masc=0.7, craft=0.12), JudgeRecipe()),
    (
        english.Readings(ewt=2.2, questions=1, masc=0.75, craft=0.06),
        JudgeRecipe(batch_pieces=768, adapter_rate=5e-4, head_rate=1e-3, project_from=0, seed=1),
    ),
)
"""Each goes on from the one before, so that no run takes much over an hour."""
_LAST_ROUNDS_SHARE = 0.6
"""Averaged with the round before, the last keeps its accuracy and is less overconfident."""


def manifest() -> Manifest:
    encoder = Source(
        name=ENCODER, use="the judge's encoder", credit="Liu et al. 2019", licence="MIT"
    )
    changes = {"name": "en-large", "base": ENGLISH.name, "sources": [*english.SOURCES, encoder]}
    return english.manifest().model_copy(update=changes)


def build(data: Path, out: Path) -> None:
    trees, encoder = english.treebanks(data), EncoderSource.of(ENCODER)
    work, inventories = Workspace(out, repr(ROUNDS)), load_inventories(ENGLISH / "ensemble")
    start = None
    for number, (readings, recipe) in enumerate(ROUNDS, start=1):
        plan = JudgePlan(encoder, english.mix(*trees, readings), recipe, start, keeps_heads=True)
        name = f"round {number}"
        start = work.folder / name
        work.stage(name, partial(train_judge, plan, inventories, work.folder / f"{name}.pt", start))
    judge = work.bundle / "ensemble" / JUDGE
    average_judges(plan, inventories, work.folder / name, _LAST_ROUNDS_SHARE, judge)
    runs, contents = english.runs(data), manifest()
    calibrate(work.bundle, contents, runs, held_out_filters(contents, runs))
    work.finish()


if __name__ == "__main__":
    build(*english.folders("Rebuild the en-large bundle."))
