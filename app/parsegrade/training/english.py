"""The English bundle: `python -m parsegrade.training.english DATA OUT`."""

import argparse
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from parsegrade.evaluation.gold import read_judged
from parsegrade.evaluation.stable import StableArcs
from parsegrade.formats.treebanks import read_trees
from parsegrade.grading.catalogue import BUNDLES
from parsegrade.grading.manifest import Manifest, Source
from parsegrade.networks.parsers import JUDGE
from parsegrade.syntax.trees import ConstituencyTree, Tree
from parsegrade.training.conventions import with_whole_compounds, without_document_labels
from parsegrade.training.pipeline import build
from parsegrade.training.plan import EnsemblePlan, Plan, Quota, TeachingPlan
from parsegrade.training.recipes import LstmShape, Recipe, Treebank
from parsegrade.training.runs import Run

CRITIC = Recipe(
    LstmShape(layers=3, hidden=192, spelling=64, pair=192, label=128, dropout=0.12),
    epochs=11,
    batch_words=1400,
    learning_rate=0.003,
    taught=0.55,
)
MEMBER = Recipe(
    LstmShape(layers=2, hidden=64, spelling=24, pair=64, label=64, dropout=0.04),
    epochs=7,
    batch_words=1500,
    learning_rate=0.008,
    sample=0.7,
    taught=0.5,
)
MEMBERS = 4

TAUGHT_WORDS = 3_000_000
TAUGHT_SHARES = {
    "wikinews": (0.22, 0),
    "wikipedia": (0.21, 0),
    "stackexchange": (0.11, 0.025),
    "oasst": (0.05, 0.025),
    "dolly": (0.03, 0.025),
    "fiction": (0.06, 0.005),
    "federal_reserve": (0.03, 0),
    "onestop": (0.03, 0),
    "news_conferences": (0.03, 0.005),
    "everyday": (0.03, 0.005),
    "gov_blogs": (0.03, 0),
    "scp_tales": (0.02, 0),
    "oanc_travel_nonfiction": (0.02, 0),
    "parliament": (0.02, 0),
    "scotus": (0.02, 0),
}
"""Of the words that a teacher reads, those in each text's statements and in its questions."""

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
        use="networks, word vectors, counts, triples, grammar",
        credit="See README.md in the bundle",
        licence="Various; see README.md in the bundle",
    ),
]


class Readings(NamedTuple):
    """How often each is read. Dependencies and questions are scarce, so they weigh more."""

    ewt: float = 1.5
    questions: float = 2.5
    masc: float = 1.0
    craft: float = 0.25


def treebanks(data: Path) -> tuple[list[Tree], list[Tree], list[Tree]]:
    ewt, masc, craft = (
        list(read_trees(data / "treebanks" / name))
        for name in ("ewt-train.conllu.xz", "masc-train.mrg.xz", "craft-train.mrg.xz")
    )
    return ewt, masc, craft


def plan(data: Path) -> Plan:
    ewt, masc, craft = treebanks(data)
    gold = mix(ewt, masc, craft, Readings())
    return Plan(
        manifest(),
        gold=ewt + masc,
        ensemble=EnsemblePlan(gold, CRITIC, MEMBER, MEMBERS, _teaching(data, gold)),
        texts=sorted((data / "text").glob("*.txt.xz")),
        runs=runs(data),
    )


def _teaching(data: Path, gold: Sequence[Treebank]) -> TeachingPlan:
    quotas = {
        data / "text" / f"{name}.txt.xz": Quota(*(round(share * TAUGHT_WORDS) for share in shares))
        for name, shares in TAUGHT_SHARES.items()
    }
    often_read = (tree.forms for bank in gold if bank.weight >= 1 for tree in bank.trees)
    teacher = BUNDLES / "en-large" / "ensemble" / JUDGE
    return TeachingPlan(teacher, quotas, list(dict.fromkeys(often_read)))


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
    stable = StableArcs(read_trees(data / "treebanks" / "ewt-dev.conllu.xz"))
    return [
        Run(list(read_judged(folder / name)), weight, stable if ".ewt-dev." in name else None)
        for name, weight in RUNS.items()
    ]


def mix(
    ewt: Sequence[Tree], masc: Sequence[Tree], craft: Sequence[Tree], times: Readings
) -> list[Treebank]:
    general = _in_both_styles(masc)
    return [
        Treebank(ewt, times.ewt),
        Treebank([tree for tree in general if _is_question(tree)], times.questions),
        Treebank([tree for tree in general if not _is_question(tree)], times.masc),
        Treebank(_in_both_styles(craft), times.craft),
    ]


def _in_both_styles(trees: Sequence[Tree]) -> list[ConstituencyTree]:
    """Every other tree has its hyphenated words whole."""
    bare = [without_document_labels(tree) for tree in trees if isinstance(tree, ConstituencyTree)]
    return [with_whole_compounds(tree) if n % 2 else tree for n, tree in enumerate(bare)]


def _is_question(tree: ConstituencyTree) -> bool:
    return any(phrase.label in ("SBARQ", "SQ") for phrase in tree.constituents)


def folders(description: str) -> tuple[Path, Path]:
    """The command line's DATA and OUT."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder with treebanks/, parsed/ and text/")
    parser.add_argument("out", type=Path, help="the bundle's folder, which must not exist yet")
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    return arguments.data, arguments.out


if __name__ == "__main__":
    data, out = folders("Rebuild the English bundle.")
    build(plan(data), out)
