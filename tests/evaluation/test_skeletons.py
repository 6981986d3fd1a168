import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.skeletons import LabelRow, label_table, reliable_labels
from parsegrade.formats.brackets import read_tree

GOLD = read_tree("(S (NP (N I)) (VP (V eat) (NP (NP (N fish)) (PP (P with) (NP (N bones))))))")
PARSE = read_tree("(S (NP (N I)) (VP (VP (V eat) (NP (N fish))) (ADVP (P with) (NP (N bones)))))")


def test_brackets_are_counted_by_label():
    table = label_table([(PARSE, GOLD)])
    assert [(r.label, r.gold, r.recall, r.produced, r.precision, r.crossing) for r in table] == [
        ("ADVP", 0, 0, 1, 0, 0),
        ("NP", 4, 75, 3, 100, 0),
        ("PP", 1, 0, 0, 0, 0),
        ("S", 1, 100, 1, 100, 0),
        ("VP", 1, 100, 2, 50, 50),
    ]


def test_a_label_is_reliable_from_60_percent_precision():
    table = [LabelRow("NP", produced=225, matched=135), LabelRow("S", produced=225, matched=134)]
    assert reliable_labels(table) == {"NP"}


def test_trees_over_different_words_are_refused():
    with pytest.raises(ParsegradeError, match="cannot be scored"):
        label_table([(read_tree("(NP (N I))"), GOLD)])
