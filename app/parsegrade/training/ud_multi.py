"""The `ud-multi` bundle: `python -m parsegrade.training.ud_multi DATA OUT`.

The judge learns in two rounds. The first leaves some languages out, and makes the bundle
`OUT-trial`, whose mistakes in them calibrate for any language that the judge has not seen.
"""

import shutil
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from parsegrade.evaluation.gold import read_judged
from parsegrade.evaluation.stable import StableArcs
from parsegrade.formats.treebanks import read_trees
from parsegrade.grading.bundle import combiner_path
from parsegrade.grading.manifest import Manifest, Source
from parsegrade.networks.inventory import Inventory, save_inventories
from parsegrade.networks.pretrained.source import EncoderSource
from parsegrade.syntax.trees import DependencyTree, Kind
from parsegrade.training import english
from parsegrade.training.calibration import calibrate
from parsegrade.training.pipeline import write_grammars, write_judge
from parsegrade.training.plan import JudgePlan
from parsegrade.training.recipes import JudgeRecipe, Treebank
from parsegrade.training.runs import Run
from parsegrade.training.workspace import Workspace

ENCODER = "FacebookAI/xlm-roberta-base"
RECIPE = JudgeRecipe(layers=10, members=8, adapter_rate=8e-4)
LEFT_OUT = ("cs", "fa", "id", "ko")
"""Four unlike languages that the first round does not see."""

_FIRST_WORDS, _SECOND_WORDS, _CATCH_UP_WORDS = 22_000, 16_000, 34_000
"""How many words of a language each round reads, however large its treebank is."""
_FEWEST_TREEBANKS = 4
"""A subtype that fewer use is dropped, so that it is never offered in another language."""

_GRAMMAR_TREES = 1_000
"""Of each language at most, so that English does not drown the others."""

SOURCES = [
    Source(
        name="19 treebanks of Universal Dependencies 2.16",
        use="judge, grammar",
        credit="The contributors to each; see README.md in the bundle",
        licence="CC BY-SA 4.0; Italian-MarkIT is CC BY 4.0",
    ),
    Source(
        name="Parsers' output from the CoNLL 2018 shared task, with UD 2.2's gold",
        use="calibration",
        credit="Zeman et al. 2018; Straka and Straková 2017; Qi et al. 2018",
    ),
    Source(name=ENCODER, use="the judge's encoder", credit="Conneau et al. 2020", licence="MIT"),
]

Treebanks = Mapping[str, Sequence[DependencyTree]]


def treebanks(data: Path) -> Treebanks:
    """By language."""
    folder = data / "languages" / "treebanks"
    paths = {path.name.partition("_")[0]: path for path in sorted(folder.glob("*-dev.conllu.xz"))}
    paths["en"] = data / "treebanks" / "ewt-train.conllu.xz"
    banks = {
        language: [tree for tree in read_trees(path) if isinstance(tree, DependencyTree)]
        for language, path in paths.items()
    }
    used = ({label for tree in bank for label in tree.deprels} for bank in banks.values())
    users = Counter(label for labels in used for label in labels)

    def shared(label: str) -> str:
        return label if users[label] >= _FEWEST_TREEBANKS else label.partition(":")[0]

    return {
        language: [replace(tree, deprels=tuple(map(shared, tree.deprels))) for tree in bank]
        for language, bank in banks.items()
    }


def rounds(banks: Treebanks, first_judge: Path) -> tuple[JudgePlan, JudgePlan]:
    def reading(language: str, words: int) -> Treebank:
        return Treebank(banks[language], words / sum(map(len, banks[language])))

    encoder = EncoderSource.of(ENCODER)
    first = [reading(name, _FIRST_WORDS) for name in banks if name not in LEFT_OUT]
    second = [reading(n, _CATCH_UP_WORDS if n in LEFT_OUT else _SECOND_WORDS) for n in banks]
    return (
        JudgePlan(encoder, first, RECIPE),
        JudgePlan(encoder, second, RECIPE, first_judge, keeps_heads=True),
    )


def runs(data: Path, languages: Collection[str]) -> list[Run]:
    found, folder = [], data / "languages"
    for path in sorted(folder.glob("parsed/fit/*.pred.conllu.xz")):
        bank = path.name.split(".")[1]
        if bank.partition("_")[0] in languages:
            stable = StableArcs(read_trees(folder / "treebanks" / f"{bank}-test.conllu.xz"))
            found.append(Run(list(read_judged(path)), stable=stable, is_test=True))
    if "en" in languages:
        of_english = (run for run in english.runs(data) if run.stable)
        found += (run._replace(sentences=run.sentences[::3], weight=0.5) for run in of_english)
    return found


def _build_round(
    plan: JudgePlan, banks: Treebanks, seen: Sequence[str], out: Path
) -> tuple[Workspace, Manifest]:
    """All but the calibration."""
    work = Workspace(out, plan.fingerprint())
    trees = (tree for bank in banks.values() for tree in bank)
    inventories: dict[Kind, Inventory] = {"dependency": Inventory.of(trees)}
    (work.bundle / "ensemble").mkdir(exist_ok=True)
    save_inventories(inventories, work.bundle / "ensemble")
    work.stage("judge", lambda: write_judge(plan, work))
    gold = [tree for language in seen for tree in banks[language][:_GRAMMAR_TREES]]
    work.stage("grammar", lambda: write_grammars(gold, (), work.bundle))
    manifest = Manifest(
        name="ud-multi",
        language="mul",
        scheme="ud",
        kinds=["dependency"],
        signals=["ensemble", "anomaly"],
        sources=SOURCES,
    )
    return work, manifest


def build(data: Path, out: Path) -> None:
    banks, trial = treebanks(data), out.with_name(f"{out.name}-trial")
    first, second = rounds(banks, trial / "ensemble" / "judge")
    if not trial.exists():
        seen = sorted(set(banks) - set(LEFT_OUT))
        work, manifest = _build_round(first, banks, seen, trial)
        calibrate(work.bundle, manifest, runs(data, LEFT_OUT))
        _finish(work, manifest, seen, work.bundle)
    work, manifest = _build_round(second, banks, sorted(banks), out)
    calibrate(work.bundle, manifest, runs(data, banks))
    _finish(work, manifest, sorted(banks), trial)


def _finish(work: Workspace, manifest: Manifest, seen: list[str], trial: Path) -> None:
    for_unseen = combiner_path(work.bundle, "dependency", "unseen")
    shutil.copyfile(combiner_path(trial, "dependency", "parser"), for_unseen)
    manifest.languages = seen
    manifest.seal(work.bundle)
    work.finish()


if __name__ == "__main__":
    build(*english.folders("Rebuild the ud-multi bundle."))
