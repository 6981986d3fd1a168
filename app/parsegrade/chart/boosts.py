"""A skeleton's boosts, as amounts taken off an edge's cost."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from math import log
from operator import or_
from typing import TypeAlias

from parsegrade.syntax.trees import Constituent

_Phrase: TypeAlias = tuple[object, int, int]

_HANDICAP = 0.5
"""The share of a settled boost that counts against an edge's rank.

At 0, as in the paper, the boost of a long phrase can end the search before the phrases inside it
are found. At 1 the search is exhaustive among edges that fit the skeleton, and much slower.
"""


class Boosts:
    """What each phrase of a skeleton earns, and what an edge can no longer earn."""

    def __init__(self, phrases: Sequence[Constituent], length: int, boost: float) -> None:
        amount = log(boost)
        self.earned: dict[_Phrase, float] = dict.fromkeys(phrases, amount)
        self._handicap = _HANDICAP * amount
        self._stacked: dict[_Phrase, int] = {}
        starting, ending = [0] * (length + 1), [0] * (length + 1)
        on_span: Counter[tuple[int, int]] = Counter()
        for bit, (label, start, end) in enumerate(reversed(self.earned)):
            starting[start] |= 1 << bit
            ending[end] |= 1 << bit
            on_span[start, end] += 1
            self._stacked[label, start, end] = on_span[start, end]
        # As bits: the phrases that have started, or ended, by each position.
        self._started, self._ended = (list(accumulate(at, or_)) for at in (starting, ending))

    def handicap(self, category: object, start: int, end: int) -> float:
        """For the boosts that an edge has settled: it holds or crosses their phrases' spans."""
        started, ended = self._started, self._ended
        inside: int = (started[end - 1] ^ started[start]) | (ended[end - 1] ^ ended[start])
        return self._handicap * (inside.bit_count() + self._stacked.get((category, start, end), 0))
