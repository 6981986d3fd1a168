"""AP against multiplications for students of several sizes: `python -m benchmarks.sizes DATA`.

Each has a short schedule, and is measured on `parsed/fit`, since the result chooses what ships.
An interrupted run goes on from its work in build/sizes.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from benchmarks.tables import ROOT, data_folder, publish, table
from parsegrade.evaluation.measures import average_precision
from parsegrade.grading.catalogue import ENGLISH
from parsegrade.networks.comparison import compare
from parsegrade.networks.ensemble import Ensemble
from parsegrade.networks.inventory import load_inventories, save_inventories
from parsegrade.networks.lexicon import LEXICON, Lexicon
from parsegrade.syntax.accuracy import Match, match, wrong_attachments
from parsegrade.training import english
from parsegrade.training.networks.export import export
from parsegrade.training.networks.training import load_network, train_network
from parsegrade.training.recipes import LstmShape, Recipe
from parsegrade.training.runs import Run
from parsegrade.training.teaching import TAUGHT, teach

WORK = ROOT / "build" / "sizes"
SHIPPED = ENGLISH / "ensemble"
SHORT = replace(english.CRITIC, epochs=1, batch_words=500, taught=0.5)
CRITICS = {
    "2 x 128": replace(SHORT, shape=LstmShape(2, 128, 48, 128, 96, 0.05)),
    "2 x 192": replace(SHORT, shape=LstmShape(2, 192, 64, 192, 128, 0.05)),
    "3 x 192": replace(SHORT, shape=LstmShape(3, 192, 64, 192, 128, 0.05)),
    "3 x 256": replace(SHORT, shape=LstmShape(3, 256, 64, 256, 160, 0.05)),
}
MEMBER = replace(english.MEMBER, epochs=1, batch_words=600)
MEMBERS = 8
RUNS = (0, 7)
"""Of `english.runs`: Stanza's, and the BERT parser's."""


def students(data: Path, name: str, recipe: Recipe, seeds: range, role: str) -> tuple[Path, int]:
    """Their folder, and their multiplications for a word of one kind of tree."""
    inventories, lexicon = load_inventories(SHIPPED), Lexicon.load(SHIPPED / LEXICON)
    networks, folder = [], WORK / f"{name} {len(seeds)}"
    for seed in seeds:
        if not (path := WORK / f"{name} {seed}.pt").exists():
            gold = english.mix(*english.treebanks(data), english.Readings())
            train_network(gold, SHIPPED / LEXICON, inventories, recipe, seed, path, WORK / TAUGHT)
        networks.append(load_network(path, recipe.shape, lexicon, inventories))
    export(networks, folder / role)
    lexicon.save(folder / LEXICON)
    save_inventories(inventories, folder)
    used = (*networks[0].layers.parameters(), *networks[0].heads["dependency"].parameters())
    return folder / role, len(seeds) * sum(each.numel() for each in used if each.dim() == 2)


def measured(ensemble: Ensemble, run: Run) -> list[str]:
    """The critic's own accuracy, and the AP of a regression on its odds and the members'."""
    pairs = [(tree, gold) for each, gold in run.sentences if (tree := each.candidates[0].tree)]
    own, odds, flags = Match(), [], []
    for start in range(0, len(pairs), 200):
        trees, golds = zip(*pairs[start : start + 200], strict=True)
        predictions = ensemble.predict((tree.forms for tree in trees), trees[0].kind)
        features = compare(trees, predictions).features
        odds.append(np.column_stack([features["critic_odds"], features["members_odds"]]))
        for tree, gold in zip(trees, golds, strict=True):
            wrong = wrong_attachments(tree, gold)
            stable = run.stable.of(gold) if run.stable else [True] * len(wrong)
            flags += (flag if kept else None for flag, kept in zip(wrong, stable, strict=True))
            if current := run.stable.current(gold) if run.stable else gold:
                own += match(predictions.trees[tree.forms], current)
    inputs = np.vstack(odds)[[flag is not None for flag in flags]]
    truth = np.array([flag for flag in flags if flag is not None])
    doubts = LogisticRegression().fit(inputs, truth).decision_function(inputs)
    return [f"{own.f_score:.1f}", f"{average_precision(truth, doubts):.3f}"]


def row(name: str, networks: Sequence[tuple[Path, int]], runs: Sequence[Run]) -> list[str]:
    folders, costs = zip(*networks, strict=True)
    cells = (cell for run in runs for cell in measured(Ensemble(folders), run))
    return [name, f"{sum(costs) / 1e6:.1f}", *cells]


def main() -> None:
    data = data_folder()
    WORK.mkdir(parents=True, exist_ok=True)
    teach(english.plan(data).ensemble.teaching, WORK / TAUGHT)
    runs = [run for number, run in enumerate(english.runs(data)) if number in RUNS]
    critics = {name: students(data, name, r, range(1), "critic") for name, r in CRITICS.items()}
    few, all_of_them = (
        students(data, "member", MEMBER, range(1, 1 + count), "members")
        for count in (MEMBERS // 2, MEMBERS)
    )
    rows = [row(f"{name}; {MEMBERS // 2}", [each, few], runs) for name, each in critics.items()]
    rows.append(row(f"3 x 192; {MEMBERS}", [critics["3 x 192"], all_of_them], runs))
    header = ["Critic; members", "Million products a word", "LAS", "AP, Stanza", "F1", "AP, BERT"]
    publish("accuracy", "sizes", table(header, rows))


if __name__ == "__main__":
    main()
