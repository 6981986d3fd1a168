from dataclasses import replace

from parsegrade.syntax.trees import ROOT
from parsegrade.training.transitions import TransitionParser, can_learn
from tests.training.toy import treebank
from tests.trees import dependency


def test_it_learns_a_language_and_reads_nothing_of_the_answer():
    unseen = treebank("dependency", 30, seed=3)
    blank = [replace(t, heads=(ROOT,) * len(t), deprels=("_",) * len(t)) for t in unseen]
    parsed = TransitionParser(treebank("dependency", 80)).parse(blank)
    assert [tree.heads for tree in parsed] == [tree.heads for tree in unseen]
    assert {tree.deprels[-1] for tree in parsed} == {"root"}


def test_crossing_arcs_teach_what_they_can():
    crossing = dependency("a/X/3/one b/X/4/two c/X/0/root d/X/3/three")
    assert not can_learn([crossing])
    (parsed,) = TransitionParser([crossing, *treebank("dependency", 10)]).parse([crossing])
    assert sorted(parsed.top_down) == [0, 1, 2, 3]
