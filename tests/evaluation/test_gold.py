import json
import lzma

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.gold import read_judged

RIGHT = "(S (NP (NNS Dogs)) (VP (VBP bark)))"
WRONG = "(NP (NNS Dogs) (NN bark))"


def test_gold_is_found_beside_the_parses(tmp_path):
    (tmp_path / "a.pred.mrg.xz").write_bytes(lzma.compress(WRONG.encode()))
    (tmp_path / "a.gold.mrg.xz").write_bytes(lzma.compress(RIGHT.encode()))
    [(sentence, gold)] = read_judged(tmp_path / "a.pred.mrg.xz")
    assert [len(tree.constituents) for tree in (sentence.candidates[0].tree, gold)] == [1, 3]


def test_gold_is_found_in_json_lines(tmp_path):
    line = json.dumps(
        {"id": "q", "gold": RIGHT, "candidates": [WRONG, {"parse": RIGHT, "score": -3}]}
    )
    (tmp_path / "a.jsonl").write_text(f"{line}\n\n{line}\n")
    _, (sentence, gold) = read_judged(tmp_path / "a.jsonl")
    assert (sentence.id, sentence.candidates[1].score) == ("q", -3)
    assert sentence.candidates[1].tree == gold


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RIGHT, "line 1: no gold tree"),
        (json.dumps({"gold": "(S (NP", "candidates": [RIGHT]}), "line 1: gold tree"),
    ],
)
def test_missing_or_broken_gold_is_located(tmp_path, text, message):
    (tmp_path / "a").write_text(text)
    with pytest.raises(ParsegradeError, match=message):
        list(read_judged(tmp_path / "a"))


@pytest.mark.parametrize("names", [("one", "two"), ("two", "one")])
def test_files_of_different_lengths_are_refused(tmp_path, names):
    (tmp_path / "one").write_text(RIGHT)
    (tmp_path / "two").write_text(f"{RIGHT}\n{RIGHT}")
    with pytest.raises(ParsegradeError, match="one ends after 1 sentences"):
        list(read_judged(*(tmp_path / name for name in names)))
