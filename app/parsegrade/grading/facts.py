"""The combiner's inputs for parts of a parse: head-argument pairs, queries and conjuncts.

Stored combiners find these columns by name.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Features, Floats, Table, logit, none_happens
from parsegrade.grading.evidence import Evidence
from parsegrade.signals.protocol import TreeBatch
from parsegrade.signals.semantic.conjuncts import UNSTATED, RelationalConjunction
from parsegrade.signals.semantic.interpreter import interpret_all
from parsegrade.signals.semantic.signal import SemanticScores
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.heads import head_daughter
from parsegrade.syntax.paths import WordSets, joining_arcs
from parsegrade.syntax.ragged import Indexes, argmax_by, expand, max_by
from parsegrade.syntax.spans import EDGE_TAGS
from parsegrade.syntax.trees import ROOT

_MARGIN = 0.002
_NOTABLE = 0.05
_PLAUSIBILITIES = ("verb_chance", "preposition_chance", "preposition_share")


class Pairs(NamedTuple):
    """Words, each with its head or `ROOT`, the chance that this is wrong, and its tree's grade."""

    heads: Indexes
    p_wrong: Floats
    grades: Floats


def pair_table(evidence: Evidence, p_error: Floats, p_missing: Floats) -> Table:
    """A row for each word of some constituency trees, given the chances of their brackets."""
    batch = evidence.batch
    rows, arcs, size = batch.attachments, batch.arcs, len(batch.arcs)
    largest = np.full(size, ROOT)
    largest[rows.words[::-1]] = np.arange(len(rows))[::-1]
    phrases = {
        "joined_in": rows.made_by,
        "own": largest,
        "above": np.append(rows.parents, ROOT)[rows.made_by],
    }
    by_phrase = {"error": p_error}
    numbers = {"distance": np.log1p(np.abs(arcs.heads - np.arange(size)) * (arcs.heads != ROOT))}
    if networks := batch.networks:
        conflicts = networks.conflicts
        crossing = p_missing[conflicts.proposals] * ~conflicts.relabels
        by_phrase["crossed"] = max_by(conflicts.attachments, crossing, len(rows))
        for name, chances in _regrouping(batch, p_missing).items():
            numbers[name] = logit(chances, _MARGIN)
            numbers[f"{name}_chance"] = chances
        leads = Arcs.of([evidence.lead_trees[tree.forms] for tree in arcs.trees])
        numbers["lead_agrees"] = np.equal(arcs.heads, leads.heads).astype(np.float32)
        numbers["tag_odds"] = networks.tag_odds
        numbers["head_tag_odds"] = np.append(networks.tag_odds, np.float32(9))[arcs.heads]
    for name, chances in by_phrase.items():
        odds = logit(np.append(chances, 0), _MARGIN)
        numbers |= {f"{place}_{name}": odds[chosen] for place, chosen in phrases.items()}
    numbers["joined_in_chance"] = np.append(p_error, np.float32(0))[rows.made_by]
    headed = logit(max_by(rows.words, p_error, size + 1), _MARGIN)
    numbers |= {"heads_error": headed[:-1], "head_heads_error": headed[arcs.heads]}
    return Table(numbers, {"label": np.array(arcs.labels, object)})


def _regrouping(batch: TreeBatch, p_missing: Floats) -> Features:
    """For each word, the chance of the likeliest missing phrase that gives it a new head.

    Only one word of a phrase attaches outside it. Of several that now do, the one that the head
    rules choose `stays`, and the others are `regrouped` under it.
    """
    assert batch.networks
    arcs, notable = batch.arcs, np.flatnonzero(p_missing > _NOTABLE)
    proposals = batch.networks.proposals.take(notable)
    firsts, sizes = (
        arcs.offsets[proposals.tree_of] + proposals.rows,
        proposals.columns - proposals.rows + 1,
    )
    phrase, words = expand(firsts, sizes)
    is_word = np.array([tag not in EDGE_TAGS for tag in arcs.tags])
    places = arcs.heads[words] - firsts[phrase]
    leaves = ((places < 0) | (places >= sizes[phrase])) & is_word[words]
    rivals = leaves & (np.bincount(phrase[leaves], minlength=len(notable)) > 1)[phrase]
    phrase, words = phrase[rivals], words[rivals]
    labels, stays = batch.networks.proposal_labels[notable], np.zeros(len(words), np.bool_)
    daughters = [arcs.labels[word].rpartition("/")[0] for word in words.tolist()]
    for start, end in pairwise(np.flatnonzero(np.diff(phrase, prepend=-1, append=-1)).tolist()):
        stays[start + head_daughter(labels[phrase[start]], tuple(daughters[start:end]))] = True
    chances = p_missing[notable][phrase]
    return {
        name: max_by(words[chosen], chances[chosen], len(arcs))
        for name, chosen in (("regrouped", ~stays), ("stays", stays))
    }


def query_table(pairs: Pairs, sets: WordSets, paths: WordSets) -> Table:
    """A row for each set of words, given the arcs that join them."""
    on_path = pairs.p_wrong[paths.words]
    below = max_by(pairs.heads % (len(pairs.heads) + 1), pairs.p_wrong, len(pairs.heads) + 1)
    chances: dict[str, Floats] = {
        "worst": max_by(paths.owners, on_path, sets.size),
        "worst_own": max_by(sets.owners, pairs.p_wrong[sets.words], sets.size),
        "worst_below": max_by(sets.owners, below[sets.words], sets.size),
        "grade": pairs.grades[sets.firsts] / np.float32(100),
    }
    numbers = {name: logit(column, _MARGIN) for name, column in chances.items()}
    numbers["all_right"] = none_happens(paths.owners, on_path, sets.size)
    numbers["arcs"] = np.log1p(np.bincount(paths.owners, minlength=sets.size), dtype=np.float32)
    return Table(numbers)


def _in_lead_trees(evidence: Evidence, rcs: Sequence[RelationalConjunction]) -> Floats:
    """For each conjunct, 1 if the lead network's own tree says the same."""
    pairs = zip(evidence.parses, rcs, strict=True)
    known = {p.tree.forms: rc for p, rc in pairs if p.tree == evidence.lead_trees[p.tree.forms]}
    if others := list({parse.tree.forms: None for parse in evidence.parses}.keys() - known):
        trees = [evidence.lead_trees[forms] for forms in others]
        known.update(zip(others, interpret_all(Arcs.of(trees)), strict=True))
    leads = (known[tuple(rc.forms)].said for rc in rcs)
    found = (c[:3] in said for rc, said in zip(rcs, leads, strict=True) for c in rc.conjuncts)
    return np.fromiter(found, np.float32)


class Conjuncts(NamedTuple):
    """All the conjuncts of a batch, in order."""

    table: Table
    tree_of: Indexes
    is_relation: NDArray[np.bool_]
    """Whether it is a verb's or a preposition's."""

    @classmethod
    def of(
        cls,
        evidence: Evidence,
        semantic: SemanticScores,
        pairs: Pairs,
        word_odds: Mapping[str, Floats],
        p_missing: Floats,
    ) -> "Conjuncts":
        batch, rcs = evidence.batch, semantic.conjunctions
        arcs, conjuncts = batch.arcs, [conjunct for rc in rcs for conjunct in rc.conjuncts]
        tree_of = np.repeat(np.arange(len(rcs)), [len(rc.conjuncts) for rc in rcs])
        owners, words, size = WordSets.of([each.naming + each.args for each in conjuncts])
        is_stated = words != UNSTATED
        sets = WordSets(owners[is_stated], (words + arcs.offsets[tree_of][owners])[is_stated], size)
        paths = joining_arcs(pairs.heads, sets)
        numbers, named = query_table(pairs, sets, paths).numbers, sets.firsts
        numbers["unstated"] = np.bincount(owners[~is_stated], minlength=size).astype(np.float32)
        numbers["arguments"] = np.array([len(each.args) for each in conjuncts], np.float32)
        numbers["own"] = logit(pairs.p_wrong[named], _MARGIN)
        numbers |= {f"{name}_odds": odds[named] for name, odds in word_odds.items()}
        numbers |= {name: semantic.features[name][named] for name in _PLAUSIBILITIES}
        if networks := batch.networks:
            numbers["lead_agrees"] = _in_lead_trees(evidence, rcs)
            numbers["tag_odds"] = networks.tag_odds[named]
            numbers["worst_tag_odds"] = -max_by(
                sets.owners, -networks.tag_odds[sets.words], size, -9
            )
            # A verb may lack an argument: one that would attach to it, or end a phrase after it.
            proposals = networks.proposals
            ends = proposals.columns if arcs.kind == "dependency" else proposals.rows
            gained = max_by(arcs.offsets[proposals.tree_of] + ends, p_missing, len(arcs))
            numbers["gains"] = logit(gained[named], _MARGIN)
        types, labels = (
            np.array([each.type for each in conjuncts], object),
            np.array(arcs.labels, object),
        )
        weakest = argmax_by(paths.owners, pairs.p_wrong[paths.words], size)
        weakest = np.where(weakest < 0, named, np.append(paths.words, 0)[weakest])
        categories = {"type": types, "label": labels[named], "weakest": labels[weakest]}
        return cls(Table(numbers, categories), tree_of, types != "type")

    def tree_table(self, p_correct: Floats, trees: Table) -> Table:
        """A row for each tree, given each conjunct's chance and the table for its grade."""
        tree_of, p_wrong = self.tree_of[self.is_relation], 1 - p_correct[self.is_relation]
        numbers = {
            "all_conjuncts_right": none_happens(tree_of, p_wrong, len(trees)),
            "worst_conjunct": logit(max_by(tree_of, p_wrong, len(trees)), _MARGIN),
            "conjuncts": np.log1p(np.bincount(tree_of, minlength=len(trees)), dtype=np.float32),
        }
        return Table(trees.numbers | numbers)

    def bounded(self, p_rc_correct: Floats, p_correct: Floats) -> Floats:
        """An RC is no likelier to be right than its weakest relation, and with none it is right."""
        tree_of, size = self.tree_of[self.is_relation], len(p_rc_correct)
        weakest = 1 - max_by(tree_of, 1 - p_correct[self.is_relation], size)
        return np.where(
            np.bincount(tree_of, minlength=size), np.minimum(p_rc_correct, weakest), weakest
        )
