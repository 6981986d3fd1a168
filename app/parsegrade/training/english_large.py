"""The `en-large` bundle: `python -m parsegrade.training.english_large DATA OUT`.

It adds a judge to `en`, so it must be calibrated again whenever `en`'s signals change.
"""

from pathlib import Path

from parsegrade.grading.catalogue import ENGLISH
from parsegrade.grading.manifest import Manifest, Source
from parsegrade.networks.inventory import load_inventories
from parsegrade.networks.pretrained.source import EncoderSource
from parsegrade.training import english
from parsegrade.training.calibration import calibrate
from parsegrade.training.networks.judge_training import train_judge
from parsegrade.training.pipeline import held_out_filters
from parsegrade.training.plan import JudgePlan
from parsegrade.training.recipes import JudgeRecipe
from parsegrade.training.workspace import Workspace

ENCODER = "FacebookAI/roberta-base"
READINGS = english.Readings(ewt=2.6, questions=2, masc=0.7, craft=0.12)


def manifest() -> Manifest:
    encoder = Source(
        name=ENCODER, use="the judge's encoder", credit="Liu et al. 2019", licence="MIT"
    )
    changes = {"name": "en-large", "base": ENGLISH.name, "sources": [*english.SOURCES, encoder]}
    return english.manifest().model_copy(update=changes)


def build(data: Path, out: Path) -> None:
    treebanks = english.mix(*english.treebanks(data), READINGS)
    plan = JudgePlan(EncoderSource.of(ENCODER), treebanks, JudgeRecipe())
    work, inventories = Workspace(out, plan.fingerprint()), load_inventories(ENGLISH / "ensemble")
    judge = work.bundle / "ensemble" / "judge"
    work.stage("judge", lambda: train_judge(plan, inventories, work.folder / "judge.pt", judge))
    runs, contents = english.runs(data), manifest()
    calibrate(work.bundle, contents, runs, held_out_filters(contents, runs))
    work.finish()


if __name__ == "__main__":
    build(*english.folders("Rebuild the en-large bundle."))
