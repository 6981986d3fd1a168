"""Which arcs of an older gold tree today's guidelines would draw alike."""

from collections.abc import Iterable

from parsegrade.syntax.accuracy import wrong_attachments
from parsegrade.syntax.trees import DependencyTree, Tree


class StableArcs:
    """An arc is **stable** if a current treebank gives it the same head and label."""

    def __init__(self, current: Iterable[Tree]) -> None:
        self._trees: dict[tuple[str, ...], list[Tree]] = {}
        for tree in current:
            self._trees.setdefault(tree.forms, []).append(tree)

    def current(self, gold: Tree) -> Tree | None:
        """Today's tree for the same words. Of a sentence that recurs, the one most like `gold`."""
        same = self._trees.get(gold.forms, ()) if isinstance(gold, DependencyTree) else ()
        return min(same, key=lambda tree: wrong_attachments(tree, gold).count(True), default=None)

    def of(self, gold: Tree) -> list[bool]:
        """For each word. A sentence that the treebank lacks has no stable arc."""
        if (current := self.current(gold)) is None:
            return [False] * len(gold)
        return [not is_wrong for is_wrong in wrong_attachments(current, gold)]
