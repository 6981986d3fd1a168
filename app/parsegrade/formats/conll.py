"""CoNLL-U."""

from parsegrade.syntax.trees import DependencyTree


def read_tree(text: str) -> DependencyTree:
    rows = [row for line in text.split("\n") if (row := line.split("\t"))[0].isdigit()]
    _, forms, _, tags, xpos, _, heads, deprels, *_ = zip(*rows, strict=True)
    return DependencyTree(forms, tags, tuple(int(head) - 1 for head in heads), deprels, xpos)
