"""The English bundle: `python -m parsegrade.training.english DATA OUT`."""

import argparse
import logging
from collections.abc import Sequence
from pathlib import Path

from parsegrade.evaluation.gold import read_judged
from parsegrade.formats.treebanks import read_trees
from parsegrade.grading.manifest import Manifest, Source
from parsegrade.syntax.trees import ConstituencyTree, Tree
from parsegrade.training.calibration import Run
from parsegrade.training.conventions import with_whole_compounds, without_document_labels
from parsegrade.training.pipeline import build
from parsegrade.training.plan import EnsemblePlan, Plan
from parsegrade.training.recipes import LstmShape, Recipe, Treebank

CRITIC = Recipe(
    LstmShape(layers=3, hidden=256, spelling=64, pair=256, label=160, dropout=0.2),
    epochs=14,
    batch_words=1200,
    learning_rate=0.0025,
    project_at=(0.4, 0.75),
)
MEMBER = Recipe(
    LstmShape(layers=2, hidden=64, spelling=24, pair=64, label=64, dropout=0.08),
    epochs=5,
    batch_words=1500,
    learning_rate=0.008,
    sample=0.7,
)

RUNS = {
    "stanza-1.0.ewt-dev.pred.conllu.xz": 2.0,
    "udpipe1-ud25.ewt-dev.pred.conllu.xz": 0.7,
    "udpipe1-ewt2k.ewt-dev.pred.conllu.xz": 0.5,
    "udpipe1-ewt.ewt-dev.pred.conllu.xz": 0.8,
    "bllip.masc-dev.jsonl.xz": 1.0,
    "stanford.masc-dev.jsonl.xz": 1.0,
    "inorder.mctb-odd.jsonl.xz": 0.6,
    "inorder-bert.mctb-odd.jsonl.xz": 1.0,
}
"""The files of `parsed/fit`. Strong parsers count for more, since most users run one."""

SOURCES = [
    Source(
        name="UD English Web Treebank 2.16",
        use="networks, grammar, affinity, calibration",
        credit="Silveira et al. and the Universal Dependencies contributors",
        licence="CC BY-SA 4.0",
    ),
    Source(
        name="MASC, Penn Treebank layer",
        use="networks, grammar, affinity, calibration",
        credit="The American National Corpus project",
        licence="Unrestricted, with attribution",
    ),
    Source(name="CRAFT", use="networks", credit="University of Colorado", licence="CC BY 3.0"),
    Source(name="MCTB", use="calibration", credit="Yang et al. 2022", licence="MIT"),
    Source(
        name="61 million words of English in 22 collections",
        use="word vectors, counts, triples",
        credit="See README.md in the bundle",
        licence="Various; see README.md in the bundle",
    ),
]


def plan(data: Path) -> Plan:
    ewt, masc, craft = (
        list(read_trees(data / "treebanks" / name))
        for name in ("ewt-train.conllu.xz", "masc-train.mrg.xz", "craft-train.mrg.xz")
    )
    return Plan(
        manifest(),
        gold=ewt + masc,
        ensemble=EnsemblePlan(mix(ewt, masc, craft), CRITIC, MEMBER),
        texts=sorted((data / "text").glob("*.txt.xz")),
        runs=runs(data),
    )


def manifest() -> Manifest:
    return Manifest(
        name="en-1",
        language="en",
        scheme="ud",
        kinds=["dependency", "constituency"],
        signals=["ensemble", "semantic", "anomaly", "affinity"],
        sources=SOURCES,
    )


def runs(data: Path) -> list[Run]:
    folder = data / "parsed" / "fit"
    return [Run(list(read_judged(folder / name)), weight) for name, weight in RUNS.items()]


def mix(ewt: Sequence[Tree], masc: Sequence[Tree], craft: Sequence[Tree]) -> list[Treebank]:
    """Weighted so that dependencies and questions, which are scarce, are read more often."""
    general = _in_both_styles(masc)
    return [
        Treebank(ewt, 1.5),
        Treebank([tree for tree in general if _is_question(tree)], 2.5),
        Treebank([tree for tree in general if not _is_question(tree)]),
        Treebank(_in_both_styles(craft), 0.25),
    ]


def _in_both_styles(trees: Sequence[Tree]) -> list[ConstituencyTree]:
    """Every other tree has its hyphenated words whole."""
    bare = [without_document_labels(tree) for tree in trees if isinstance(tree, ConstituencyTree)]
    return [with_whole_compounds(tree) if n % 2 else tree for n, tree in enumerate(bare)]


def _is_question(tree: ConstituencyTree) -> bool:
    return any(phrase.label in ("SBARQ", "SQ") for phrase in tree.constituents)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Rebuild the English bundle.")
    parser.add_argument("data", type=Path, help="the folder with treebanks/, parsed/ and text/")
    parser.add_argument("out", type=Path, help="the bundle's folder, which must not exist yet")
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    build(plan(arguments.data), arguments.out)
