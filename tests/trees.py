"""Trees from one line of text."""

from parsegrade.syntax.trees import DependencyTree


def dependency(text):
    """From `She/PRON/2/nsubj runs/VERB/0/root`; heads count from 1, as in CoNLL."""
    forms, tags, heads, deprels = zip(*(word.rsplit("/", 3) for word in text.split()), strict=True)
    return DependencyTree(forms, tags, tuple(int(head) - 1 for head in heads), deprels)
