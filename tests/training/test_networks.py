from importlib.util import find_spec

import numpy as np
import pytest

from parsegrade.formats.brackets import read_tree
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.inventory import Inventory
from parsegrade.networks.parsers import Parsers
from parsegrade.training.recipes import LstmShape, Recipe
from parsegrade.training.vectors import build_lexicon
from tests.needs import require
from tests.training.toy import treebank

require(find_spec("torch") and find_spec("onnx"), "the train extra is not installed")

import torch  # noqa: E402

from parsegrade.training.networks.examples import TrainingTree, pad_words  # noqa: E402
from parsegrade.training.networks.export import export  # noqa: E402
from parsegrade.training.networks.fitting import fit  # noqa: E402
from parsegrade.training.networks.model import Network  # noqa: E402
from parsegrade.training.networks.projection import heads_within  # noqa: E402


def test_the_exported_graph_agrees_with_the_trained_network(tmp_path):
    torch.set_num_threads(1)
    torch.manual_seed(0)
    trees = {kind: treebank(kind, 60) for kind in ("dependency", "constituency")}
    lexicon = build_lexicon(" ".join(tree.forms) for tree in trees["dependency"])
    inventories = {kind: Inventory.of(own) for kind, own in trees.items()}
    examples = [
        TrainingTree.of(tree, 1, lexicon.encode(tree.forms), inventories)
        for own in trees.values()
        for tree in own
    ]
    recipe = Recipe(LstmShape(2, 16, 8, 16, 16, 0.05), 8, 120, 0.02)
    network = Network(recipe.shape, lexicon, inventories)
    fit(network, examples, recipe, seed=0, progress=tmp_path / "progress")
    export([network.eval()], tmp_path / "critic")
    lexicon.save(tmp_path / "lexicon.npz")

    example = max(examples[:60], key=lambda example: len(example.tree))
    for kind, head in network.heads.items():
        prediction = Parsers(tmp_path / "critic").predict(
            SentenceBatch([example.tree.forms]), kind
        )["critic"]
        expected = head(network(pad_words([example]))).pairs[0].detach().numpy()
        assert prediction.logits[0] == pytest.approx(
            expected.ravel(), abs=float(np.ptp(expected)) / 20
        )


def test_gold_brackets_overrule_the_networks_attachment():
    tree = read_tree("(VP (VB eat) (NP (NP (NN soup)) (PP (IN with) (NP (NNS beans)))))")
    arcs = np.full((4, 4), 0.01, np.float32)
    arcs[[0, 1, 2, 3, 3], [0, 0, 3, 0, 1]] = [0.97, 0.97, 0.97, 0.8, 0.18]
    assert heads_within(tree, arcs).tolist() == [0, 0, 3, 1]


def test_words_in_like_places_get_like_vectors():
    lexicon = build_lexicon(" ".join(tree.forms) for tree in treebank("dependency", 300))
    cat, dog, see = (
        lexicon.vectors[row[0]].astype(float)
        for row in lexicon.encode(["neko", "inu", "miru"])[1:4]
    )
    assert cat @ dog > 2 * abs(cat @ see)
