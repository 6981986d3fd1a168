import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.treebanks import read_trees
from tests.formats.samples import CAT, DOG


def test_a_tree_with_no_words_is_passed_over_with_a_warning(tmp_path, caplog):
    path = tmp_path / "gold.mrg"
    path.write_text(f"{DOG}\n( (S (-NONE- *)))\n(S {'(NN a)' * 450})")
    assert [len(tree) for tree in read_trees(path)] == [4, 450]
    assert "line 2" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [(f"{DOG}\n{CAT[:-1]}", r"gold\.mrg: line 2"), (f"-1\t{DOG}\n-2\t{DOG}", "has 2 trees")],
)
def test_any_other_fault_stops_the_reading(tmp_path, text, message):
    path = tmp_path / "gold.mrg"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(ParsegradeError, match=message):
        list(read_trees(path))
