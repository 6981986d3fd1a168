"""The combiner's inputs, stage by stage. Stored combiners find these columns by name."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from parsegrade.grading.conflicts import Conflicts
from parsegrade.grading.models import Table
from parsegrade.grading.signals import Evidence
from parsegrade.signals.ensemble.signal import EnsembleScores
from parsegrade.signals.features import Features, Floats, logit, sigmoid
from parsegrade.syntax.ragged import Indexes, argmax_by, max_by, mean_by, sum_by
from parsegrade.syntax.trees import ROOT

_CERTAIN = -9.0
"""The log odds of an error where there is nothing to be wrong."""


class Tables:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self._rows = evidence.attachments
        self._trees = len(evidence.arcs.trees)
        self._tags = np.array(evidence.arcs.tags, object)

    @cached_property
    def conflicts(self) -> Conflicts:
        ensemble = self.evidence.ensemble
        assert ensemble
        return Conflicts.between(ensemble.claims, ensemble.proposals, self.evidence.arcs.kind)

    def words(self, signal: str) -> Table:
        """A row for each word: one signal's view of its head-argument pair."""
        return Table(self.evidence.by_word[signal].features)

    def attachments(self, word_odds: Mapping[str, Floats]) -> Table:
        """A row for each attachment, given each signal's log odds that each pair is wrong."""
        rows = self._rows
        numbers = {
            "length": np.log1p(rows.lasts - rows.firsts, dtype=np.float32),
            "words": np.log(np.diff(rows.arcs.offsets), dtype=np.float32)[rows.tree_of],
            "head_first": (rows.words > rows.firsts).astype(np.float32),
        }
        for signal, odds in word_odds.items():
            inside = max_by(rows.made_by % (len(rows) + 1), odds, len(rows) + 1, _CERTAIN)[:-1]
            numbers |= self._in_context(signal, inside)
            if rows.arcs.kind == "constituency":
                numbers[f"{signal}_head_word"] = odds[rows.words]
        if "anomaly" in word_odds:
            revisions = self.evidence.anomaly.revision_features
            numbers |= {name: column[rows.words] for name, column in revisions.items()}
        table = Table(numbers, self._categories())
        if self.evidence.ensemble:
            self._add_ensemble(table, self.evidence.ensemble)
        return table

    def proposals(self, p_error: Floats) -> Table:
        """A row for each proposal, given how likely the attachments in its way are to be wrong."""
        ensemble, conflicts = self.evidence.ensemble, self.conflicts
        assert ensemble
        size, odds = len(ensemble.proposals), logit(p_error)[conflicts.attachments]
        numbers = dict(ensemble.proposal_features)
        for name, chosen in (("relabels", conflicts.relabels), ("moves", ~conflicts.relabels)):
            proposals = conflicts.proposals[chosen]
            numbers[name] = np.minimum(np.bincount(proposals, minlength=size), 3, dtype=np.float32)
            soundest = -max_by(proposals, -odds[chosen], size, _CERTAIN)
            numbers[f"{name}_odds"] = soundest * (numbers[name] > 0)
        for name in ("critic_odds", "members_odds"):
            held = ensemble.features[name][conflicts.attachments]
            numbers[f"displaced_{name}"] = max_by(conflicts.proposals, held, size, _CERTAIN)
        numbers["parent_odds"] = np.append(logit(p_error), np.float32(_CERTAIN))[conflicts.parents]
        tree_error = mean_by(self._rows.tree_of, p_error, self._trees)
        numbers["tree_odds"] = logit(tree_error)[ensemble.proposals.tree_of]
        starts = self._rows.arcs.offsets[ensemble.proposals.tree_of]
        rows, columns = starts + ensemble.proposals.rows, starts + ensemble.proposals.columns
        numbers["length"] = np.log1p(np.abs(columns - rows), dtype=np.float32)
        labels, made_by = ensemble.proposal_labels, self._rows.made_by
        categories = {
            "label": labels,
            "exchange": _or_else(self._rows.labels, made_by[rows]) + ">" + labels,
            "setting": labels + "<" + _or_else(self._rows.labels, conflicts.parents),
            "row_tag": self._tags[rows],
            "column_tag": self._tags[columns],
        }
        return Table(numbers, categories)

    def trees(self, p_error: Floats, p_missing: Floats) -> Table:
        """A row for each tree, given each attachment's chance of error and each proposal's."""
        rows, size, ensemble = self._rows, self._trees, self.evidence.ensemble
        p_error = p_error * rows.scored
        proposed_in = ensemble.proposals.tree_of if ensemble else np.zeros(0, np.intp)
        held = sum_by(rows.tree_of, rows.scored, size)
        right = held - sum_by(rows.tree_of, p_error, size)
        expected = held
        if rows.arcs.kind == "constituency" and ensemble:
            expected = right + sum_by(proposed_in, p_missing, size)
        numbers = {
            "f_score": logit(2 * right / (held + expected).clip(1e-3), 0.003),
            "all_right": _all_miss(rows.tree_of, p_error, size),
            "none_missing": _all_miss(proposed_in, p_missing, size),
            "worst": logit(max_by(rows.tree_of, p_error, size), 0.003),
            "worst_missing": logit(max_by(proposed_in, p_missing, size), 0.003),
            "words": np.log(np.diff(rows.arcs.offsets), dtype=np.float32),
        }
        return Table(numbers)

    def _categories(self) -> dict[str, NDArray[np.object_]]:
        rows, tags = self._rows, self._tags
        categories = {
            "label": rows.labels,
            "parent": _or_else(rows.labels, rows.parents),
            "tag": tags[rows.words],
        }
        if rows.arcs.kind == "dependency":
            return categories | {"head_tag": _or_else(tags, rows.parents)}
        same_tree = np.append(rows.arcs.tree_of, ROOT)[rows.lasts + 1] == rows.tree_of
        return categories | {
            "first_tag": tags[rows.firsts],
            "last_tag": tags[rows.lasts],
            "next_tag": _or_else(tags, np.where(same_tree, rows.lasts + 1, ROOT)),
        }

    def _add_ensemble(self, table: Table, ensemble: EnsembleScores) -> None:
        rows, conflicts, numbers = self._rows, self.conflicts, table.numbers
        numbers |= ensemble.features
        numbers["agreement"] = ensemble.agreement[rows.tree_of]
        for judge in ("critic", "members"):
            numbers |= self._in_context(f"{judge}_doubt", -ensemble.features[f"{judge}_odds"])
        numbers["tag_odds"] = ensemble.tag_odds[rows.words]
        ends = ensemble.tag_odds[rows.firsts], ensemble.tag_odds[rows.lasts]
        numbers["end_tag_odds"] = np.minimum(*ends)

        features = ensemble.proposal_features
        strengths = (features["critic"] + features["members"])[conflicts.proposals]
        strongest = argmax_by(conflicts.attachments, strengths, len(rows))
        rivals = np.append(conflicts.proposals, ROOT)[strongest]
        for name in ("critic", "members", "votes"):
            numbers[f"rival_{name}"] = np.append(features[name], np.float32(0))[rivals]
        numbers["rival_relabels"] = np.append(conflicts.relabels, 0)[strongest].astype(np.float32)
        # Some exchanges of labels are mostly a change of guidelines, and so no error.
        rival_labels = _or_else(ensemble.proposal_labels, rivals)
        table.categories["rival"] = rival_labels
        table.categories["exchange"] = rows.labels + ">" + rival_labels
        if rows.arcs.kind == "dependency":
            table.categories["critic_tag"] = ensemble.best_tags

    def _in_context(self, name: str, odds: Floats) -> Features:
        """Errors come in clusters, so an attachment is seen with its neighbours."""
        rows = self._rows
        odds = np.where(rows.scored, odds, np.float32(_CERTAIN))
        below = max_by(rows.parents % (len(rows) + 1), odds, len(rows) + 1, _CERTAIN)
        return {
            name: odds,
            f"{name}_above": np.append(odds, np.float32(_CERTAIN))[rows.parents],
            f"{name}_below": below[:-1],
            f"{name}_beside": below[rows.parents] * (rows.parents != ROOT),
            f"{name}_tree": mean_by(rows.tree_of, sigmoid(odds), self._trees)[rows.tree_of],
        }


def _or_else(names: NDArray[np.object_], indexes: Indexes) -> NDArray[np.object_]:
    """The empty name where the index is `ROOT`."""
    chosen: NDArray[np.object_] = np.append(names, np.array([""], object))[indexes]
    return chosen


def _all_miss(groups: Indexes, chances: Floats, size: int) -> Floats:
    """The log odds that none of a group's events happens, were they independent."""
    return logit(np.exp(sum_by(groups, np.log1p(-chances.clip(0, 0.999)), size)), 0.003)
