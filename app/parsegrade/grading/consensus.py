"""Several parses of one sentence as evidence for each other."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from parsegrade.features import Table, logit, sigmoid
from parsegrade.grading.repair import best_tree, written
from parsegrade.grading.reranker import is_k_best, score_shares
from parsegrade.grading.results import Repair
from parsegrade.grading.scored import Alternative, ScoredParse
from parsegrade.syntax.accuracy import scored_label
from parsegrade.syntax.spans import trimmed_spans
from parsegrade.syntax.trees import ROOT, DependencyTree, Tree, base_relation

Attachment: TypeAlias = tuple[int, int, str]
"""An `Alternative`'s words and label."""

_UNPROPOSED = 0.005


def attachments_of(tree: Tree) -> list[Attachment]:
    if isinstance(tree, DependencyTree):
        arcs = enumerate(zip(tree.heads, tree.deprels, strict=True))
        return [(word, word if head == ROOT else head, label) for word, (head, label) in arcs]
    spans = zip(trimmed_spans(tree), tree.constituents, strict=True)
    return [(first, last, phrase.label) for (first, last), phrase in spans]


def bare(attachment: Attachment) -> Attachment:
    """With only as much of its label as the measures tell apart."""
    row, column, label = attachment
    return row, column, scored_label(base_relation(label))


class Pool:
    """Every attachment that some rivals, of one kind and over the same words, hold or propose."""

    def __init__(self, rivals: Sequence[ScoredParse]) -> None:
        self._rivals = rivals
        self._numbers: dict[Attachment, int] = {}
        self.attachments: list[Attachment] = []
        self._held = [list(map(self._number, attachments_of(rival.tree))) for rival in rivals]
        proposed = [[self._number(each[:3]) for each in rival.alternatives] for rival in rivals]
        chances = np.full((len(rivals), len(self.attachments)), _UNPROPOSED, np.float32)
        self._votes = np.zeros(chances.shape, np.float32)
        for row, rival in enumerate(rivals):
            chances[row, proposed[row]] = [each.chance for each in rival.alternatives]
            chances[row, self._held[row]] = np.subtract(1, rival.p_error)
            self._votes[row, self._held[row]] = 1
        self.chances = chances.mean(axis=0)
        self.table = self._table()
        if len(rivals) > 1 and (stage := rivals[0].judgement.combiner.stages.get("consensus")):
            self.chances = sigmoid(stage.logits(self.table))

    def expected_right(self) -> list[float]:
        """For each rival, how many of its attachments are right, less half of their number."""
        return [round(float(self.chances[held].sum()) - len(held) / 2, 3) for held in self._held]

    def consensus(self, best: int) -> Repair:
        """The tree with the most attachments expected right, in the scheme of rival `best`."""
        base, held, chances = self._rivals[best], self._held[best], self.chances.tolist()
        lacking = sorted(set(range(len(chances))) - set(held), key=self.attachments.__getitem__)
        alternatives = [Alternative(*self.attachments[n], chances[n]) for n in lacking]
        found = best_tree(base.tree, [1 - chances[n] for n in held], alternatives)
        if found and (parse := written(base, found.tree)):
            return Repair(parse=parse, grade=round(min(base.grade + found.gain, 100), 1))
        return Repair(parse=base.parse.candidate.parse, grade=base.grade)

    def _number(self, attachment: Attachment) -> int:
        number = self._numbers.setdefault(bare(attachment), len(self._numbers))
        if number == len(self.attachments):
            self.attachments.append(attachment)
        return number

    def _table(self) -> Table:
        """A better parse has a weightier vote. One parser's list has a single vote, shared out."""
        rivals, signs = self._rivals, 2 * self._votes - 1
        weights = logit(np.array([rival.grade / 100 for rival in rivals]), 0.05).clip(0.2)
        is_one_parser = is_k_best(rivals)
        numbers = {
            "odds": logit(self.chances, 0.002),
            "share": signs.mean(axis=0) * (not is_one_parser),
            "votes": weights @ signs / len(rivals) ** 0.5 * (not is_one_parser),
            "scored_share": score_shares(rivals) @ signs * is_one_parser,
        }
        return Table({name: column.astype(np.float32) for name, column in numbers.items()})
