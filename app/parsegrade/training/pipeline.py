"""From a plan to a bundle, in stages that survive an interruption."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from copy import copy
from functools import reduce
from operator import add
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from parsegrade.cores import all_cores
from parsegrade.counts.building import build_index
from parsegrade.counts.index import MappedIndex
from parsegrade.counts.pruning import FOR_A_BUNDLE
from parsegrade.formats.decoding import read_lines
from parsegrade.grading.bundle import Bundle
from parsegrade.grading.manifest import Manifest
from parsegrade.grading.parses import in_scheme
from parsegrade.networks.inventory import load_inventories
from parsegrade.networks.lexicon import Lexicon
from parsegrade.networks.parsers import JUDGE
from parsegrade.signals.anomaly.grammar import Grammar
from parsegrade.signals.anomaly.signal import Anomaly
from parsegrade.signals.semantic.extractions import Extractions
from parsegrade.signals.semantic.signal import Semantic
from parsegrade.syntax.trees import KINDS, Tree
from parsegrade.training.affinity import fit_affinity
from parsegrade.training.calibration import HeldOut, calibrate, is_first_half
from parsegrade.training.mistakes import held_out_mistakes
from parsegrade.training.plan import EnsemblePlan, JudgePlan, Plan
from parsegrade.training.relations import extract_relations
from parsegrade.training.runs import Run, comparable
from parsegrade.training.semantic import RankedTrees, fit_semantic, refit_semantic
from parsegrade.training.teaching import TAUGHT, teach
from parsegrade.training.vectors import build_lexicon
from parsegrade.training.workspace import Workspace

if TYPE_CHECKING:
    from parsegrade.training.networks.ensemble import EnsembleTrainer

_SEMANTIC_CANDIDATES = 8


def build(plan: Plan, out: Path) -> None:
    work = Workspace(out, plan.fingerprint())
    bundle, signals = work.bundle, plan.manifest.signals
    with ExitStack() as background:
        trainer = None
        if plan.ensemble:
            trainer = background.enter_context(_start_networks(plan, plan.ensemble, work))
            # The critic takes longest, so the stages below share the cores with it.
            work.stage("members", lambda: trainer.wait([*trainer.members, *trainer.outsiders]))
        if plan.texts:
            work.stage("counts", lambda: _count(plan.texts, bundle / "counts"))
        runs = plan.runs or list(held_out_mistakes(plan, trainer))
        taught = trainer.confident_trees() if trainer else ()
        work.stage("grammar", lambda: write_grammars([*plan.gold, *taught], plan.noisy, bundle))
        if "affinity" in signals:
            work.stage("affinity", lambda: _write_affinity(plan, bundle))
        if trainer and "semantic" in signals:
            parse = trainer.parser(trainer.members[0], plan.manifest.kinds[0])
            work.stage("triples", lambda: extract_relations(plan.texts, parse, bundle / "semantic"))
            work.stage("semantic filters", lambda: write_semantic(plan, runs, bundle))
        if trainer:
            work.stage("critic", lambda: trainer.write_ensemble(bundle / "ensemble"))
    if judge := plan.judge:
        work.stage("judge", lambda: write_judge(judge, work))
    calibrate(bundle, plan.manifest, runs, held_out_filters(plan.manifest, runs))
    if plan.gold and plan.held_out:
        write_grammars([*plan.gold, *plan.held_out], plan.noisy, bundle)
        plan.manifest.seal(bundle)
    work.finish()


def write_semantic(plan: Plan, runs: Sequence[Run], bundle: Path) -> None:
    folder, counts = bundle / "semantic", MappedIndex(bundle / "counts")
    examples = _ranked_trees(plan.manifest, runs)
    fit_semantic(examples, plan.gold, counts, Extractions.load(folder)).save(folder)


def held_out_filters(manifest: Manifest, runs: Sequence[Run]) -> HeldOut:
    """The semantic filters learn from `runs`, so each half is judged by the other's."""

    def without(bundle: Bundle, half: bool) -> Bundle:
        if not isinstance(semantic := bundle.signals.get("semantic"), Semantic):
            return bundle
        seen = (e for e in _ranked_trees(manifest, runs) if is_first_half(e.gold.forms) != half)
        blind = copy(bundle)
        blind.signals = bundle.signals | {"semantic": refit_semantic(semantic, seen, bundle.counts)}
        return blind

    return without


def _ranked_trees(manifest: Manifest, runs: Sequence[Run]) -> Iterator[RankedTrees]:
    for run in runs:
        for sentence, gold in comparable(run.sentences, manifest):
            candidates = sentence.candidates[:_SEMANTIC_CANDIDATES]
            yield RankedTrees([in_scheme(c, manifest.scheme, None).tree for c in candidates], gold)


def _lines(texts: Sequence[Path]) -> Iterator[str]:
    for path in tqdm(texts, unit="file", leave=False, disable=None):
        yield from read_lines(path)


def _count(texts: Sequence[Path], folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    build_index(_lines(texts), folder, FOR_A_BUNDLE, jobs=all_cores())


def _start_networks(plan: Plan, ensemble: EnsemblePlan, work: Workspace) -> "EnsembleTrainer":
    from parsegrade.training.networks.ensemble import EnsembleTrainer  # Only now is torch needed.

    def write_lexicon() -> None:
        (build_lexicon(_lines(plan.texts)) if plan.texts else Lexicon.empty()).save(lexicon)

    lexicon = work.folder / "lexicon.npz"
    work.stage("word vectors", write_lexicon)
    if teaching := ensemble.teaching:
        work.stage("teacher", lambda: teach(teaching, work.folder / TAUGHT))
    return EnsembleTrainer(ensemble, lexicon, work.folder, outsiders=not plan.runs)


def write_judge(plan: JudgePlan, work: Workspace) -> None:
    from parsegrade.training.networks.judge_training import train_judge

    folder = work.bundle / "ensemble"
    train_judge(plan, load_inventories(folder), work.folder / "judge.pt", folder / JUDGE)


def write_grammars(gold: Sequence[Tree], noisy: Sequence[Tree], bundle: Path) -> None:
    grammars = {}
    for kind in KINDS:
        parts = [
            Grammar.from_trees(of_kind, noisy=is_noisy)
            for trees, is_noisy in ((gold, False), (noisy, True))
            if (of_kind := [tree for tree in trees if tree.kind == kind])
        ]
        if parts:
            grammars[kind] = reduce(add, parts)
    Anomaly(grammars).save(bundle / "anomaly")


def _write_affinity(plan: Plan, bundle: Path) -> None:
    fit_affinity(plan.gold, MappedIndex(bundle / "counts")).save(bundle / "affinity")
