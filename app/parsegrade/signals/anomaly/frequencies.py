"""Relative frequencies of single arcs, which see what rules do not: distance, words, neighbours."""

import numpy as np

from parsegrade.counts.backend import Keys
from parsegrade.counts.keys import word_keys
from parsegrade.features import Features
from parsegrade.signals.anomaly.rules import TreeRules
from parsegrade.signals.anomaly.table import CountTable
from parsegrade.syntax.trees import ROOT

# Each is "outcome | condition". Stored grammars depend on these.
_FREQUENCIES = {
    "label_given_tags": "label | tag head_tag side",
    "arc_given_tags": "label distance | tag head_tag",
    "distance_given_label": "distance | label tag head_tag",
    "head_given_neighbours": "head_tag distance | tag previous_tag next_tag",
    "label_given_mother": "label side | mother head_tag",
    "head_given_marker": "label head_tag side | marker",
    "tag_given_word": "tag | word",
    "head_given_word": "label head_tag side | word",
    "label_given_head_word": "label side | head_word",
}
_ATTRIBUTES = sorted({name for event in _FREQUENCIES.values() for name in event.split()} - {"|"})
_CONDITIONS = [event.split("|")[1] for event in _FREQUENCIES.values()]
_EVENTS = list(dict.fromkeys([*_FREQUENCIES.values(), *_CONDITIONS]))
_CONDITION_ROWS = [_EVENTS.index(condition) for condition in _CONDITIONS]
_WEIGHTS = np.array(
    [
        word_keys(f"{event} {name}" for name in _ATTRIBUTES)
        * [np.uint64(name in event.split()) for name in _ATTRIBUTES]
        for event in _EVENTS
    ]
)
_DISTANCES = np.array([1, 2, 3, 4, 6, 9, 15])

UNUSED_BITS = np.uint64(32)
"""An event's key has only its leading bits, which halves a stored grammar."""


def event_keys(batch: TreeRules) -> Keys:
    """Shape (events, rows): each outcome with its condition, then each condition alone."""
    arcs, tags, none = batch.arcs, batch.tag_keys, np.uint64(0)
    rows, words = np.arange(len(arcs)), word_keys(arcs.words)
    is_root = arcs.heads == ROOT
    offsets = np.where(is_root, 0, arcs.heads - rows)
    first_dependent = rows.copy()
    np.minimum.at(first_dependent, arcs.heads[~is_root], rows[~is_root])
    attributes = {
        "word": words,
        "tag": tags,
        "label": batch.label_keys,
        "head_word": np.where(is_root, none, words[arcs.heads]),
        "head_tag": np.where(is_root, none, tags[arcs.heads]),
        "mother": np.where(is_root, none, batch.label_keys[arcs.heads]),
        "side": np.sign(offsets),
        "distance": np.sign(offsets) * np.searchsorted(_DISTANCES, abs(offsets), side="right"),
        "previous_tag": np.where(rows == arcs.offsets[arcs.tree_of], none, tags[rows - 1]),
        "next_tag": np.where(rows + 1 == arcs.offsets[arcs.tree_of + 1], none, np.roll(tags, -1)),
        # Where content words are heads, a phrase's preposition or conjunction comes first.
        "marker": np.where(first_dependent < rows, words[first_dependent], tags),
    }
    values = np.array([attributes[name].view(np.uint64) for name in _ATTRIBUTES])
    keys: Keys = _WEIGHTS @ values >> UNUSED_BITS << UNUSED_BITS
    return keys


def relative_frequencies(batch: TreeRules, events: CountTable) -> Features:
    """The smoothed log of each frequency, and the log count of the condition that it rests on."""
    counts = events[event_keys(batch)].astype(np.float32)
    joint, given = counts[: len(_FREQUENCIES)], counts[_CONDITION_ROWS]
    frequencies, support = np.log((joint + 0.1) / (given + 1)), np.log1p(given)
    return dict(zip(_FREQUENCIES, frequencies, strict=True)) | {
        f"{name}_support": column for name, column in zip(_FREQUENCIES, support, strict=True)
    }
