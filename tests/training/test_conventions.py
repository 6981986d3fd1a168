from parsegrade.formats.brackets import read_tree
from parsegrade.training.conventions import with_whole_compounds, without_document_labels


def test_a_hyphenated_modifier_becomes_one_adjective():
    revised = read_tree("(NP (NML (PP (IN per) (HYPH -) (NP (NN share)))) (NNS earnings))")
    joined = with_whole_compounds(revised)
    assert (joined.forms, joined.tags) == (("per-share", "earnings"), ("JJ", "NNS"))
    assert joined.constituents[0] == ("NP", 0, 2)


def test_a_tree_that_would_be_split_inside_a_word_is_left():
    tree = read_tree("(NP (NML (NNP New) (NNP York)) (HYPH -) (VBN based))")
    assert with_whole_compounds(tree) is tree


def test_page_layout_is_dropped():
    assert without_document_labels(read_tree("(TITLE (NP (NN Tea)))")) == read_tree("(NP (NN Tea))")
