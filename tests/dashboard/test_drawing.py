from itertools import combinations, pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from parsegrade.dashboard.drawing import draw
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Constituent, DependencyTree
from tests.trees import dependency

forms = st.sampled_from(["I", ",", "table", "internationalisation", "東京"])


@st.composite
def dependency_trees(draw):
    words = draw(st.lists(forms, min_size=1, max_size=12))
    order = draw(st.permutations(range(len(words))))
    heads = [ROOT] * len(words)
    for place, word in enumerate(order[1:], 1):
        heads[word] = draw(st.sampled_from(order[:place]))
    labels = [draw(st.sampled_from(["cc", "compound:prt"])) for _ in words]
    return DependencyTree(tuple(words), ("X",) * len(words), tuple(heads), tuple(labels))


@st.composite
def constituency_trees(draw):
    words = draw(st.lists(forms, min_size=1, max_size=12))
    spans = []
    for _ in range(draw(st.integers(0, 15))):
        start = draw(st.integers(0, len(words) - 1))
        end = draw(st.integers(start + 1, len(words)))
        if not any(start < s < end < e or s < start < e < end for s, e in spans):
            spans.append((start, end))
    labels = st.sampled_from(["S", "WHADVP"])
    preorder = sorted(spans, key=lambda span: (span[0], -span[1]))
    phrases = tuple(Constituent(draw(labels), *span) for span in preorder)
    return ConstituencyTree(tuple(words), ("X",) * len(words), phrases)


@settings(max_examples=60)
@given(dependency_trees() | constituency_trees())
def test_labels_stay_in_the_picture_and_never_overlap(tree):
    drawing = draw(tree)
    assert all(left.x < right.x for left, right in pairwise(drawing.leaves))
    for label in drawing.attachments:
        assert label.width / 2 <= label.x <= drawing.width - label.width / 2
        assert 17 <= label.y < drawing.floor
    for one, other in combinations(drawing.attachments, 2):
        assert abs(one.y - other.y) >= 18 or abs(one.x - other.x) >= (one.width + other.width) / 2


def test_an_arc_runs_above_those_inside_it_and_points_at_its_dependent():
    drawing = draw(dependency("the/DET/3/det big/ADJ/3/amod dog/NOUN/0/root"))
    det, amod, root = drawing.attachments
    assert root.y < det.y < amod.y
    assert det.arrow.startswith(f"M{drawing.leaves[0].x} ")


def test_a_tree_of_500_levels_is_drawn():
    drawing = draw(ConstituencyTree(("go",), ("VB",), (Constituent("VP", 0, 1),) * 500))
    heights = [phrase.y for phrase in drawing.attachments]
    assert len(heights) == 500
    assert heights == sorted(set(heights))
