"""A greedy arc-standard parser (Nivre 2004), whose mistakes calibrate a bundle that has no others.

It reads tags and decides step by step, so it errs as older parsers do, and not as the networks do.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.svm import LinearSVC

from parsegrade.syntax.trees import ROOT, DependencyTree

_SHIFT, _LEFT, _RIGHT = "SLR"
_CONJUNCTIONS = [
    template.split("+")
    for template in [
        "s0t",
        "s1t",
        "s2t",
        "b0t",
        "b1t",
        "s0w",
        "s1w",
        "b0w",
        "s0e",
        "s1e",
        "b0e",
        "s0t+s1t",
        "s0t+b0t",
        "s0w+s1t",
        "s0t+s1w",
        "s0w+b0t",
        "s0t+b0w",
        "s0t+s1t+b0t",
        "s0t+s1t+s2t",
        "s0t+b0t+b1t",
        "b0t+b1t+b2t",
        "s0t+s1t+gap",
        "s0t+s1t+s0l",
        "s0t+s1t+s0r",
        "s0t+s1t+s1l",
        "s0t+s1t+s1r",
        "s0t+s0l+s1t+s1l",
        "s0f+s0t+s1t",
        "s0t+s0l+s0r",
        "s1t+s1l+s1r",
        "s0e+s1e",
    ]
]


class _State:
    def __init__(self, tree: DependencyTree) -> None:
        self.tree, self.next = tree, 0
        self.stack: list[int] = []
        self.heads, self.labels = [ROOT] * len(tree), [""] * len(tree)
        self._outermost: dict[tuple[int, str], int] = {}

    @property
    def is_final(self) -> bool:
        return self.next == len(self.tree) and len(self.stack) == 1

    def apply(self, move: str) -> None:
        """A move is its kind's letter, and then any label."""
        if move == _SHIFT:
            self.stack.append(self.next)
            self.next += 1
            return
        word = self.stack.pop(-2 if move[0] == _LEFT else -1)
        self.heads[word], self.labels[word] = self.stack[-1], move[1:]
        self._outermost[self.stack[-1], move[0]] = word

    def features(self) -> list[str]:
        """Of the stack (s) and buffer (b): word, ending, tag, first word, left and right label."""
        tree, seen = self.tree, dict[str, str]()
        places = {f"s{n}": word for n, word in enumerate(self.stack[:-4:-1])}
        places |= {f"b{n}": word for n, word in enumerate(range(self.next, len(tree))[:3])}
        for name, word in places.items():
            form = tree.forms[word].lower()
            seen |= {f"{name}w": form, f"{name}e": form[-2:], f"{name}t": tree.tags[word]}
            for side in (_LEFT, _RIGHT):
                if (child := self._outermost.get((word, side))) is not None:
                    seen[name + side.lower()] = self.labels[child]
                    seen.setdefault(f"{name}f", tree.forms[child].lower())
        seen["gap"] = str(min(places.get("s0", 0) - places.get("s1", 0), 5))
        return [
            f"{number} {' '.join(seen.get(name, '') for name in names)}"
            for number, names in enumerate(_CONJUNCTIONS)
        ]


def can_learn(trees: Sequence[DependencyTree]) -> bool:
    """Whether the trees take three different moves or more."""
    return len({move for tree in trees for _, move in _oracle(tree)}) > 2


class TransitionParser:
    def __init__(self, trees: Sequence[DependencyTree]) -> None:
        features, moves = zip(*(step for tree in trees for step in _oracle(tree)), strict=True)
        self._root_label = trees[0].deprels[trees[0].heads.index(ROOT)]
        self._columns = CountVectorizer(analyzer=list)
        matrix = self._columns.fit_transform(features)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            self._model = LinearSVC(C=0.1, tol=0.1, dual=True, random_state=0).fit(matrix, moves)

    def parse(self, trees: Sequence[DependencyTree]) -> list[DependencyTree]:
        """Only their words and tags are read."""
        states, moves = list(map(_State, trees)), self._model.classes_
        is_shift = moves == _SHIFT
        while going := [state for state in states if not state.is_final]:
            scores = self._model.decision_function(
                self._columns.transform([state.features() for state in going])
            )
            for state, own in zip(going, scores, strict=True):
                is_legal = np.where(is_shift, state.next < len(state.tree), len(state.stack) > 1)
                state.apply(str(moves[np.where(is_legal, own, -np.inf).argmax()]))
        return [
            replace(
                state.tree,
                heads=tuple(state.heads),
                deprels=tuple(label or self._root_label for label in state.labels),
            )
            for state in states
        ]


def _oracle(tree: DependencyTree) -> Iterator[tuple[list[str], str]]:
    """The right moves, as far as they go: crossing arcs have none."""
    state = _State(tree)
    while not state.is_final:
        move = _SHIFT
        if len(state.stack) > 1:
            below, top = state.stack[-2:]
            if tree.heads[below] == top:
                move = _LEFT + tree.deprels[below]
            elif tree.heads[top] == below and max(tree.children[top], default=0) < state.next:
                move = _RIGHT + tree.deprels[top]
        if move == _SHIFT and state.next == len(tree):
            return
        yield state.features(), move
        state.apply(move)
