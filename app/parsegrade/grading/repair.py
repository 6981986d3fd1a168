"""The tree with the most attachments expected to be right, of the candidate's and its rivals."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from parsegrade.formats import brackets, conll
from parsegrade.grading.scored import Alternative, ScoredParse
from parsegrade.syntax.accuracy import UNSCORED_LABELS
from parsegrade.syntax.bracketing import Span, best_bracketing
from parsegrade.syntax.spanning import best_heads
from parsegrade.syntax.spans import assemble, trim, trimmed_spans
from parsegrade.syntax.trees import ROOT, ConstituencyTree, DependencyTree, Tree

LIKELY = 0.5
"""The `p_error` from which an attachment is doubted."""

_SUGGESTED = 0.08
"""The least chance with which a rival takes a doubted arc's place in the better tree."""

_WORTH_A_BRACKET = 0.45
"""A bracket raises F1 when its chance is over half the F1."""

_LAST_RESORT = -1.0
_OUTERMOST_FIRST = ("SBARQ", "SBAR", "PRN", "FRAG", "SQ", "SINV", "S", "PP")


class Repaired(NamedTuple):
    tree: Tree
    gain: float
    """In expected LAS or bracket F1, 0-100."""
    lead: float
    """By how much the chances favour its changes over what they replace, on average."""


def better_tree(scored: ScoredParse) -> Repaired | None:
    """The tree that findings suggest. If an attachment is wrong, what would be right?"""
    tree, p_error, alternatives = scored.tree, scored.p_error, scored.alternatives
    if isinstance(tree, ConstituencyTree):
        return _best_phrases(tree, p_error, alternatives, 1 - LIKELY)
    worth = [min(1 - p, _SUGGESTED) if p >= LIKELY else 1 for p in p_error]
    return _best_arcs(tree, p_error, alternatives, worth)


def best_tree(
    tree: Tree, p_error: Sequence[float], alternatives: Sequence[Alternative]
) -> Repaired | None:
    """The tree with the most attachments expected to be right; None if nothing beats `tree`."""
    if isinstance(tree, DependencyTree):
        return _best_arcs(tree, p_error, alternatives, [1 - p for p in p_error])
    found = _best_phrases(tree, p_error, alternatives, _WORTH_A_BRACKET)
    return found if found and found.gain > 0 else None


def written(scored: ScoredParse, tree: Tree) -> str:
    """Another tree over a parse's words, in that parse's own scheme and notation."""
    candidate, conversion = scored.parse.candidate, scored.parse.conversion
    if isinstance(tree, DependencyTree):
        assert conversion
        return conll.rewrite(candidate.parse, conversion.restore(tree))
    return brackets.write_tree(scored.parse.restyling.restore(tree))


def _best_arcs(
    tree: DependencyTree,
    p_error: Sequence[float],
    alternatives: Sequence[Alternative],
    worth: Sequence[float],
) -> Repaired | None:
    """`worth` is the chance that a rival needs to displace each arc."""
    size = len(tree)
    held = [1 - p for p in p_error]
    is_challenged = any(rival.chance > worth[rival.row] for rival in alternatives)
    if not is_challenged and tree.heads.count(ROOT) == 1:
        return None
    root_label = tree.deprels[tree.heads.index(ROOT)]
    # Each pair of words has one best label: (score, chance, label).
    options = {
        (word, word if head == ROOT else head): (worth[word], held[word], label)
        for word, (head, label) in enumerate(zip(tree.heads, tree.deprels, strict=True))
    }
    for word, head, label, chance in alternatives:
        fits = (word == head) == (label.lower() == root_label.lower())
        if fits and chance > options.get((word, head), (0.0,))[0]:
            options[word, head] = (chance, chance, label)
    scores = np.full((size, size), _LAST_RESORT)
    scores[tuple(zip(*options, strict=True))] = [option[0] for option in options.values()]
    heads = best_heads(scores)
    chosen = [
        options.get((word, word), (0, 0, root_label))
        if head == ROOT
        else options.get((word, head), (0, 0, "dep"))
        for word, head in enumerate(heads)
    ]
    gain = sum(chance for _, chance, _ in chosen) - sum(held)
    deprels = tuple(label for _, _, label in chosen)
    arcs = zip(heads, deprels, tree.heads, tree.deprels, strict=True)
    if not (changes := sum(arc[:2] != arc[2:] for arc in arcs)):
        return None
    better = replace(tree, heads=tuple(heads), deprels=deprels)
    return Repaired(better, 100 * gain / size, gain / changes)


def _best_phrases(
    tree: ConstituencyTree,
    p_error: Sequence[float],
    alternatives: Sequence[Alternative],
    least: float,
) -> Repaired | None:
    """`least` is the chance that a phrase needs."""
    additions = [rival for rival in alternatives if rival.chance > least]
    if not additions and all(1 - p > least for p in p_error):
        return None
    scores: dict[Span, float] = defaultdict(float)
    chains: dict[Span, list[tuple[str, float]]] = defaultdict(list)
    extents: dict[Span, Span] = {}
    held = []
    for phrase, (first, last), p in zip(
        tree.constituents, trimmed_spans(tree), p_error, strict=True
    ):
        is_scored = phrase.label not in UNSCORED_LABELS
        held += [1 - p] * is_scored
        if 1 - p > least:
            scores[first, last + 1] += 1 - p - least if is_scored else 1e-3
            chains[first, last + 1].append((phrase.label, 1 - p))
            extents[first, last + 1] = (phrase.start, phrase.end)
    for first, last, label, chance in additions:
        scores[first, last + 1] += chance - least
        chains[first, last + 1].append((label, chance))
        chains[first, last + 1].sort(key=lambda option: _depth(option[0]))
    chosen = {span: chains[span] for span in best_bracketing(scores)}
    first, last = trim(tree.tags, 0, len(tree))
    if (whole := (first, last + 1)) not in chosen:
        chosen |= _whole_sentence(tree, p_error, alternatives, whole)
    labels = {span: [label for label, _ in chain] for span, chain in chosen.items()}
    after = [p for chain in chosen.values() for label, p in chain if label not in UNSCORED_LABELS]
    expected = sum(held) + sum(rival.chance for rival in alternatives)
    gain = _expected_f(after, expected) - _expected_f(held, expected)
    changes = Counter(after)
    changes.subtract(held)
    if not any(changes.values()) and len(tree.constituents) == sum(map(len, labels.values())):
        return None
    surplus = sum(n * (p - _WORTH_A_BRACKET) for p, n in changes.items())
    lead = 2 * surplus / max(sum(map(abs, changes.values())), 1)
    return Repaired(assemble(tree.forms, tree.tags, labels, extents), gain, lead)


def _whole_sentence(
    tree: ConstituencyTree,
    p_error: Sequence[float],
    alternatives: Sequence[Alternative],
    whole: Span,
) -> dict[Span, list[tuple[str, float]]]:
    """The likeliest label for the top of the tree, however unlikely it is."""
    held = zip(tree.constituents, trimmed_spans(tree), p_error, strict=True)
    options = [(c.label, 1 - p) for c, (first, last), p in held if (first, last + 1) == whole]
    options += [(a.label, a.chance) for a in alternatives if (a.row, a.column + 1) == whole]
    return {whole: [max(options, key=lambda option: option[1])]} if options else {}


def _depth(label: str) -> int:
    return _OUTERMOST_FIRST.index(label) if label in _OUTERMOST_FIRST else len(_OUTERMOST_FIRST)


def _expected_f(chances: list[float], expected: float) -> float:
    return 200 * sum(chances) / max(len(chances) + expected, 1e-9)
