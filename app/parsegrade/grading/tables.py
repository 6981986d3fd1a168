"""The combiner's inputs, stage by stage. Stored combiners find these columns by name."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from parsegrade.features import Floats, Table, logit, none_happens
from parsegrade.grading.evidence import Evidence
from parsegrade.networks.comparison import NetworkComparison
from parsegrade.signals.context import CERTAIN, in_context, names_at
from parsegrade.syntax.ragged import max_by, mean_by, sum_by
from parsegrade.syntax.trees import ROOT


class Tables:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self._rows = evidence.batch.attachments
        self._trees = len(evidence.parses)
        self._tags = np.array(evidence.batch.arcs.tags, object)

    def attachments(self, word_odds: Mapping[str, Floats]) -> Table:
        """A row for each attachment, given each signal's log odds that each pair is wrong."""
        rows = self._rows
        numbers = {
            "length": np.log1p(rows.lasts - rows.firsts, dtype=np.float32),
            "words": np.log(np.diff(rows.arcs.offsets), dtype=np.float32)[rows.tree_of],
            "head_first": (rows.words > rows.firsts).astype(np.float32),
        }
        for signal, odds in word_odds.items():
            inside = max_by(rows.made_by % (len(rows) + 1), odds, len(rows) + 1, CERTAIN)[:-1]
            numbers |= in_context(rows, signal, inside)
            if rows.arcs.kind == "constituency":
                numbers[f"{signal}_head_word"] = odds[rows.words]
        categories = self._categories()
        for scores in self.evidence.scores.values():
            own = scores.attachment_table(rows)
            numbers, categories = numbers | own.numbers, categories | own.categories
        return Table(numbers, categories)

    def proposals(self, networks: NetworkComparison, p_error: Floats) -> Table:
        """A row for each proposal, given how likely the attachments in its way are to be wrong."""
        conflicts = networks.conflicts
        size, odds = len(networks.proposals), logit(p_error)[conflicts.attachments]
        numbers = dict(networks.proposal_features)
        for name, chosen in (("relabels", conflicts.relabels), ("moves", ~conflicts.relabels)):
            proposals = conflicts.proposals[chosen]
            numbers[name] = np.minimum(np.bincount(proposals, minlength=size), 3, dtype=np.float32)
            soundest = -max_by(proposals, -odds[chosen], size, CERTAIN)
            numbers[f"{name}_odds"] = soundest * (numbers[name] > 0)
        for name in (f"{role}_odds" for role in networks.roles):
            held = networks.features[name][conflicts.attachments]
            numbers[f"displaced_{name}"] = max_by(conflicts.proposals, held, size, CERTAIN)
        numbers["parent_odds"] = np.append(logit(p_error), np.float32(CERTAIN))[conflicts.parents]
        tree_error = mean_by(self._rows.tree_of, p_error, self._trees)
        numbers["tree_odds"] = logit(tree_error)[networks.proposals.tree_of]
        starts = self._rows.arcs.offsets[networks.proposals.tree_of]
        rows, columns = starts + networks.proposals.rows, starts + networks.proposals.columns
        numbers["length"] = np.log1p(np.abs(columns - rows), dtype=np.float32)
        labels, made_by = networks.proposal_labels, self._rows.made_by
        categories = {
            "label": labels,
            "exchange": names_at(self._rows.labels, made_by[rows]) + ">" + labels,
            "setting": labels + "<" + names_at(self._rows.labels, conflicts.parents),
            "row_tag": self._tags[rows],
            "column_tag": self._tags[columns],
        }
        return Table(numbers, categories)

    def trees(self, p_error: Floats, p_missing: Floats) -> Table:
        """A row for each tree, given each attachment's chance of error and each proposal's."""
        rows, size, networks = self._rows, self._trees, self.evidence.batch.networks
        p_error = p_error * rows.scored
        proposed_in = networks.proposals.tree_of if networks else np.zeros(0, np.intp)
        held = sum_by(rows.tree_of, rows.scored, size)
        right = held - sum_by(rows.tree_of, p_error, size)
        expected = held
        if rows.arcs.kind == "constituency" and networks:
            expected = right + sum_by(proposed_in, p_missing, size)
        numbers = {
            "f_score": logit(2 * right / (held + expected).clip(1e-3), 0.003),
            "all_right": none_happens(rows.tree_of, p_error, size),
            "none_missing": none_happens(proposed_in, p_missing, size),
            "worst": logit(max_by(rows.tree_of, p_error, size), 0.003),
            "worst_missing": logit(max_by(proposed_in, p_missing, size), 0.003),
            "words": np.log(np.diff(rows.arcs.offsets), dtype=np.float32),
        }
        return Table(numbers)

    def _categories(self) -> dict[str, NDArray[np.object_]]:
        rows, tags = self._rows, self._tags
        categories = {
            "label": rows.labels,
            "parent": names_at(rows.labels, rows.parents),
            "tag": tags[rows.words],
        }
        if rows.arcs.kind == "dependency":
            return categories | {"head_tag": names_at(tags, rows.parents)}
        same_tree = np.append(rows.arcs.tree_of, ROOT)[rows.lasts + 1] == rows.tree_of
        return categories | {
            "setting": rows.labels + "<" + categories["parent"],
            "rule": rows.rules,
            "parent_rule": names_at(rows.rules, rows.parents),
            "first_tag": tags[rows.firsts],
            "last_tag": tags[rows.lasts],
            "next_tag": names_at(tags, np.where(same_tree, rows.lasts + 1, ROOT)),
        }
