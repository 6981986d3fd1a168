"""Refuses an input that has too much in it, before time is spent on its trees."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice

import numpy as np

from parsegrade.errors import ParsegradeError
from parsegrade.formats.bracket_layout import balance, read_blocks
from parsegrade.formats.decoding import join_lines
from parsegrade.formats.limits import MOST_CANDIDATES, Limits

_STRETCH = 1 << 18


def require_few_sentences(count: int, limits: Limits) -> None:
    if limits.max_sentences is not None and count > limits.max_sentences:
        raise ParsegradeError(
            "too-many-sentences",
            f"the input has more than {limits.max_sentences:,} sentences; send it in parts",
        )


def require_few_candidates(count: int, place: str, limits: Limits) -> None:
    if limits.max_candidates is not None and count > limits.max_candidates:
        raise ParsegradeError(
            "too-many-candidates",
            f"{place}: a sentence may have at most {limits.max_candidates} candidates; "
            "send only the best",
        )


def require_few_parses(count: int, limits: Limits) -> None:
    if limits.max_parses is not None and count > limits.max_parses:
        raise ParsegradeError(
            "too-many-candidates",
            f"the input has more than {limits.max_parses:,} candidates in all; send it in parts",
        )


def require_short(
    texts: Sequence[str], format: str, mark: re.Pattern[str] | None, limits: Limits
) -> None:
    """Counts only what is surely a sentence. The exact count is made as they are read."""
    lines = sum(text.count("\n") for text in texts)
    if limits.max_lines is not None and lines > limits.max_lines:
        raise ParsegradeError(
            "too-many-lines",
            f"the input has more than {limits.max_lines:,} lines; send it in parts",
        )
    if limits.max_sentences is None or format == "document":
        return
    if sum(map(len, texts)) < 2 * limits.max_sentences:
        return
    starts: Iterable[object] = ()
    if mark:
        starts = mark.finditer("".join(["\n", *texts]))
    elif lines >= limits.max_sentences:
        if format == "brackets":
            _require_shallow(texts, limits)
        starts = _sentence_starts(join_lines(texts), format, limits)
    elif format == "brackets":
        require_few_sentences(sum(map(_trees_in_line, join_lines(texts))), limits)
    require_few_sentences(sum(1 for _ in islice(starts, limits.max_sentences + 1)), limits)


def _trees_in_line(line: str) -> int:
    """At least so many. A line with a score before it, or few trees in it, may be a list."""
    if not line.lstrip().startswith("(") or line.count("(") <= MOST_CANDIDATES or balance(line):
        return 0
    trees = depth = 0
    for start in range(0, len(line), _STRETCH):
        codes = np.frombuffer(line[start : start + _STRETCH].encode(errors="replace"), np.uint8)
        steps = np.where(codes[codes | 1 == ord(")")] & 1, np.int8(-1), np.int8(1))
        depths = np.cumsum(steps, dtype=np.int32) + depth
        trees += int(np.count_nonzero((depths == 0) & (steps < 0)))
        depth += int(steps.sum())
    return trees if trees > MOST_CANDIDATES else 0


def _require_shallow(texts: Iterable[str], limits: Limits) -> None:
    """One deep tree is only invalid, but a long file that is all nesting is not worth splitting."""
    if max(accumulate(map(balance, texts))) > 200 * limits.max_depth:
        raise ParsegradeError(
            "too-many-levels",
            f"the input's brackets nest far deeper than {limits.max_depth} levels; close each tree",
        )


def _sentence_starts(lines: Iterable[str], format: str, limits: Limits) -> Iterator[object]:
    if format == "text":
        yield from filter(str.strip, lines)
    elif format == "brackets":
        # A tree with a score before it, or above it, may be one of a list.
        is_scored = False
        for block in read_blocks(lines, limits):
            if block.prefix == "" and not is_scored:
                yield block
            if block.text:
                is_scored = block.prefix is None
    else:
        yield from (line for line in lines if line.startswith('{"') and line.endswith("}"))
