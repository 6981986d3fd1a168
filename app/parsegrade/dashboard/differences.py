"""How one tree differs from another of the same sentence, even if they split words differently."""

from collections import defaultdict, deque
from collections.abc import Hashable
from itertools import accumulate

from parsegrade.output.scripts import isolate
from parsegrade.syntax.trees import ROOT, DependencyTree, Tree


def _identities(tree: Tree) -> list[Hashable]:
    """Each attachment in terms of characters, which two tokenisations share."""
    offsets = [0, *accumulate(len("".join(form.split())) for form in tree.forms)]
    if isinstance(tree, DependencyTree):
        return [
            (deprel, offsets[word], offsets[word + 1], None if head == ROOT else offsets[head])
            for word, (head, deprel) in enumerate(zip(tree.heads, tree.deprels, strict=True))
        ]
    return [(label, offsets[start], offsets[end]) for label, start, end in tree.constituents]


def counterparts(tree: Tree, other: Tree) -> list[int | None]:
    """For each word's arc or constituent of `tree`, the index of the same in `other`, if any."""
    unmatched: dict[Hashable, deque[int]] = defaultdict(deque)
    for index, identity in enumerate(_identities(other)):
        unmatched[identity].append(index)
    return [unmatched[each].popleft() if unmatched[each] else None for each in _identities(tree)]


def only_in(tree: Tree, other: Tree) -> list[int]:
    """The attachments of `tree` that `other` lacks."""
    return [index for index, same in enumerate(counterparts(tree, other)) if same is None]


def retagged(tree: Tree, other: Tree) -> list[str]:
    """The words that `other` tags differently, as `flows/NOUN`; none unless the words agree."""
    if tree.forms != other.forms:
        return []
    words = zip(tree.forms, tree.tags, other.tags, strict=True)
    return [f"{isolate(form)}/{tag}" for form, tag, rival in words if tag != rival]


def describe(tree: Tree, attachment: int) -> str:
    """An attachment as linguists write it: `obj(put, keys)` or `[NP the keys]`."""
    if isinstance(tree, DependencyTree):
        head = tree.heads[attachment]
        governor = "ROOT" if head == ROOT else isolate(tree.forms[head])
        return f"{tree.deprels[attachment]}({governor}, {isolate(tree.forms[attachment])})"
    label, start, end = tree.constituents[attachment]
    forms = tree.forms[start:end]
    shown = forms if len(forms) <= 6 else (*forms[:3], "…", *forms[-2:])
    return f"[{label} {isolate(' '.join(shown))}]"
