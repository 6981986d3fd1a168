"""A dependency tree under revision. Every operation leaves it a tree."""

from bisect import insort

from parsegrade.syntax.schemes.tags import plain_tags
from parsegrade.syntax.trees import ROOT, DependencyTree
from parsegrade.syntax.words import fold

NOMINAL_TAGS = frozenset({"NOUN", "PROPN", "PRON", "NUM", "SYM", "DET", "X"})


class Draft:
    """`origins[word]` is the word of the first tree whose arc has become this word's arc."""

    def __init__(self, tree: DependencyTree, guide: DependencyTree | None = None) -> None:
        self._tree = tree
        self.guide = guide
        self.words = range(len(tree))
        self.text = tree.forms
        self.forms = [fold(form) for form in tree.forms]
        self.tags = plain_tags(tree)
        self.xpos = tree.xpos
        self.heads = list(tree.heads)
        self.labels = list(tree.deprels)
        self.origins = list(self.words)
        self.children: list[list[int]] = [[] for _ in range(len(tree) + 1)]
        for word, head in enumerate(tree.heads):
            self.children[head].append(word)

    def finish(self) -> DependencyTree:
        old = self._tree
        return DependencyTree(old.forms, old.tags, tuple(self.heads), tuple(self.labels), old.xpos)

    def labelled(self, *labels: str) -> list[int]:
        """The words, roots aside, that have one of these labels."""
        heads = self.heads
        return [
            word
            for word, label in enumerate(self.labels)
            if label in labels and heads[word] != ROOT
        ]

    def dependents(self, head: int, *labels: str) -> list[int]:
        return [word for word in self.children[head] if self.labels[word] in labels]

    def top_down(self) -> list[int]:
        order = list(self.children[ROOT])
        for word in order:
            order.extend(self.children[word])
        return order

    def dominates(self, above: int, word: int) -> bool:
        while word not in (above, ROOT):
            word = self.heads[word]
        return word == above

    def is_nominal(self, word: int) -> bool:
        if self.tags[word] == "_":
            return not self.dependents(word, "nsubj", "nsubjpass", "aux", "dobj", "obj", "mark")
        return self.tags[word] in NOMINAL_TAGS

    def is_verb(self, word: int) -> bool:
        return self.tags[word] in ("VERB", "AUX")

    def should_attach(self, word: int, head: int, *, by_rule: bool) -> bool:
        """Decide what the scheme leaves open: by the guide if there is one, else by the rule."""
        return by_rule if self.guide is None else self.guide.heads[word] == head

    def rename(self, names: dict[str, str]) -> None:
        self.labels = [names.get(label, label) for label in self.labels]

    def attach(self, word: int, head: int, label: str | None = None) -> None:
        """Move a word with its subtree, unless that would make a cycle or add or remove a root."""
        if ROOT in (head, self.heads[word]) or self.dominates(word, head):
            return
        self._move(word, head)
        self.labels[word] = label or self.labels[word]

    def promote(self, word: int, label: str, *, leaving: tuple[str, ...] | None = ()) -> None:
        """Put a word in its head's place, with the old head as its dependent under `label`.

        It takes over the old head's dependents, but for those whose label is in `leaving`;
        with None, it takes none.
        """
        old = self.heads[word]
        if old == ROOT:
            return
        self._move(word, self.heads[old])
        for sister in list(self.children[old]):
            if leaving is not None and self.labels[sister] not in leaving:
                self._move(sister, word)
        self._move(old, word)
        self.labels[word], self.labels[old] = self.labels[old], label
        self.origins[word], self.origins[old] = self.origins[old], self.origins[word]

    def _move(self, word: int, head: int) -> None:
        self.children[self.heads[word]].remove(word)
        insort(self.children[head], word)
        self.heads[word] = head
