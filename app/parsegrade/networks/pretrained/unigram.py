"""SentencePiece's unigram model (Kudo 2018), with the pieces that `tokenizers` would give.

That library keeps the vocabulary in a trie, which for XLM-R takes 270 MB in every worker.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

_UNKNOWN_PENALTY = 10


class Unigram:
    def __init__(self, model: dict[str, Any]) -> None:
        """`model` is that part of a tokenizer.json."""
        self.numbers = {piece: number for number, (piece, _) in enumerate(model["vocab"])}
        self._scores = np.array([score for _, score in model["vocab"]])
        self._unknown: int = model["unk_id"]
        self._unknown_score = self._scores.min().item() - _UNKNOWN_PENALTY
        self._longest = max(map(len, self.numbers))

    def split(self, text: str) -> list[int]:
        """The likeliest pieces. A run of unknown characters is one piece."""
        best: list[tuple[float, list[int]]] = [(0.0, [])]
        for end in range(1, len(text) + 1):
            options = ((best[at][0] + score, at, n) for at, n, score in self._ending(text, end))
            total, start, number = max(options, key=lambda option: option[0])
            before = best[start][1]
            is_run = number == self._unknown and before[-1:] == [number]
            best.append((total, before if is_run else [*before, number]))
        return best[-1][1]

    def _ending(self, text: str, end: int) -> Iterator[tuple[int, int, float]]:
        """The start, number and score of each piece that ends here."""
        for start in range(max(end - self._longest, 0), end):
            if (number := self.numbers.get(text[start:end])) is not None:
                yield start, number, self._scores.item(number)
            elif start == end - 1:
                yield start, self._unknown, self._unknown_score
