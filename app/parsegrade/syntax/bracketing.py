"""The best set of spans of which no two cross, by a chart over the spans' own edges."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeAlias

Span: TypeAlias = tuple[int, int]
"""`(start, end)`, end excluded."""


def crosses(one: Span, other: Span) -> bool:
    return one[0] < other[0] < one[1] < other[1] or other[0] < one[0] < other[1] < one[1]


def best_bracketing(scores: Mapping[Span, float]) -> list[Span]:
    """The nested spans with the greatest total, in preorder. Only positive scores can count."""
    wanted = sorted((span for span in scores if scores[span] > 0), key=_preorder)
    if _are_nested(wanted):
        return wanted
    starts_by_end: dict[int, list[int]] = defaultdict(list)
    # Each span's best total with everything inside it, and the spans directly inside.
    totals: dict[Span, float] = {}
    daughters: dict[Span, tuple[Span, ...]] = {}

    def fill(start: int, end: int) -> tuple[float, tuple[Span, ...]]:
        best: list[tuple[float, tuple[Span, ...]]] = [(0.0, ())]
        for edge in range(start + 1, end + 1):
            best.append(best[-1])
            for left in starts_by_end.get(edge, ()):
                if left >= start and best[left - start][0] + totals[left, edge] > best[-1][0]:
                    before, spans = best[left - start]
                    best[-1] = (before + totals[left, edge], (*spans, (left, edge)))
        return best[-1]

    for span in sorted((s for s in scores if scores[s] > 0), key=lambda s: s[1] - s[0]):
        inside, daughters[span] = fill(*span)
        totals[span] = inside + scores[span]
        starts_by_end[span[1]].append(span[0])
    chosen = list(fill(0, max(starts_by_end, default=0))[1])
    for span in chosen:
        chosen.extend(daughters[span])
    return sorted(chosen, key=_preorder)


def _are_nested(spans: Iterable[Span]) -> bool:
    """Whether no two cross. They must come in preorder."""
    ends: list[int] = []
    for start, end in spans:
        while ends and ends[-1] <= start:
            ends.pop()
        if ends and ends[-1] < end:
            return False
        ends.append(end)
    return True


def _preorder(span: Span) -> Span:
    return span[0], -span[1]
