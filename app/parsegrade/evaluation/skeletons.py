"""A parser's precision, recall and crossing by label: ReportTable 1 of Swift et al. (2004)."""

from collections.abc import Iterable
from dataclasses import dataclass

from parsegrade.syntax.accuracy import scored_brackets, wrong_attachments
from parsegrade.syntax.trees import ConstituencyTree, Constituent

MIN_PRECISION = 60.0
"""The paper's bar for a label to enter skeletons."""


@dataclass
class LabelRow:
    """One label's counts of brackets. Its rates are percentages, and 0 when there is no case."""

    label: str
    gold: int = 0
    produced: int = 0
    matched: int = 0
    crossed: int = 0

    @property
    def recall(self) -> float:
        return 100 * self.matched / max(self.gold, 1)

    @property
    def precision(self) -> float:
        return 100 * self.matched / max(self.produced, 1)

    @property
    def crossing(self) -> float:
        """Of the produced brackets, as the paper's figures have it: those that cross a gold one."""
        return 100 * self.crossed / max(self.produced, 1)

    @property
    def is_reliable(self) -> bool:
        return self.precision >= MIN_PRECISION


def label_table(pairs: Iterable[tuple[ConstituencyTree, ConstituencyTree]]) -> list[LabelRow]:
    """A row for each label in some `(tree, gold)` pairs, by name. Brackets follow EVALB."""
    rows: dict[str, LabelRow] = {}

    def row(bracket: Constituent) -> LabelRow:
        return rows.get(bracket.label) or rows.setdefault(bracket.label, LabelRow(bracket.label))

    for tree, gold in pairs:
        wrong = wrong_attachments(tree, gold)
        expected = list(filter(None, scored_brackets(gold, gold)))
        for bracket in expected:
            row(bracket).gold += 1
        for produced, is_wrong in zip(scored_brackets(tree, gold), wrong, strict=True):
            if produced:
                row(produced).produced += 1
                row(produced).matched += not is_wrong
                row(produced).crossed += bool(is_wrong) and _crosses(produced, expected)
    return [rows[label] for label in sorted(rows)]


def reliable_labels(table: Iterable[LabelRow]) -> frozenset[str]:
    return frozenset(row.label for row in table if row.is_reliable)


def _crosses(bracket: Constituent, others: Iterable[Constituent]) -> bool:
    _, start, end = bracket
    return any(s < start < e < end or start < s < end < e for _, s, e in others)
