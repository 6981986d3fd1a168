from parsegrade.formats.brackets import read_tree
from parsegrade.signals.affinity.pairs import arguments_and_objects, rival_heads
from parsegrade.syntax.arcs import Arcs
from tests.trees import dependency

UD = dependency(
    "ate/VERB/0/root Jo/PROPN/4/nmod:poss 's/PART/2/case soup/NOUN/1/obj "
    "with/ADP/7/case a/DET/7/det spoon/NOUN/1/obl"
)
PENN = read_tree("(VP (VBD ate) (NP (NN soup)) (PP (IN with) (NP (DT a) (NN spoon))))")


def marked(tree):
    arcs = Arcs.of([tree])
    pairs = zip(*arguments_and_objects(arcs), strict=True)
    return {
        arcs.words[row]: (arcs.words[a], arcs.words[o])
        for row, (a, o) in enumerate(pairs)
        if a != o
    }


def test_a_phrase_attaches_through_its_preposition_in_both_kinds():
    assert marked(UD) == {"spoon": ("with", "spoon")}
    assert marked(PENN) == {"with": ("with", "spoon")}


def test_rivals_are_outside_the_subtree_and_inside_the_sentence():
    rivals = [{int(head) for head in row if head >= 0} for row in rival_heads(Arcs.of([UD, UD]))]
    assert rivals[6] == {3}
    assert rivals[1] == {0}
    assert rivals[0] == set()
    assert rivals[7:] == [{head + 7 for head in row} for row in rivals[:7]]
