"""The recipe of the English bundle."""

from collections.abc import Sequence

from parsegrade.syntax.trees import ConstituencyTree, Tree
from parsegrade.training.conventions import with_whole_compounds, without_document_labels
from parsegrade.training.recipes import Recipe, Shape, Treebank

CRITIC = Recipe(
    Shape(layers=3, hidden=256, spelling=64, pair=256, label=160, dropout=0.2),
    epochs=17,
    batch_words=1200,
    learning_rate=0.0025,
    project_at=(0.3, 0.6),
)
MEMBER = Recipe(
    Shape(layers=2, hidden=64, spelling=24, pair=64, label=64, dropout=0.08),
    epochs=5,
    batch_words=1500,
    learning_rate=0.008,
    sample=0.7,
)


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
