import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.brackets import read_tree, write_tree
from parsegrade.syntax.trees import ConstituencyTree
from parsegrade.syntax.words import fold
from tests.formats.samples import DOG, only


def test_phrases_come_in_preorder():
    assert read_tree(DOG) == ConstituencyTree(
        ("The", "dog", "barks", "."),
        ("DT", "NN", "VBZ", "."),
        (("S", 0, 4), ("NP", 0, 2), ("VP", 2, 3)),
    )


@pytest.mark.parametrize(
    "root",
    ["( {})", "({})", "(ROOT {})", "(TOP {})", "(S1 {})", "(ROOT (ROOT {}))", "( (TOP {}) )"],
)
def test_any_root_gives_one_tree(root):
    assert only(root.format(DOG)).tree == read_tree(DOG)


def test_function_tags_indices_and_traces_are_dropped():
    text = """( (S (NP-SBJ-1 (DT The) (NN-HLN dog))
        (VP=2 (VBZ barks) (S (NP (-NONE- *-1)) (VP (-NONE- *?*)))) (. .)))"""
    assert read_tree(text) == read_tree(DOG)


def test_flat_fallbacks_are_trees():
    assert only("(S1 (S (NN a) (NN b)))").tree.constituents == (("S", 0, 2),)
    assert only("(X (XX a) (XX b))").tree.constituents == (("X", 0, 2),)


def test_collins():
    text = (
        "(TOP~flies~1~1 (S~flies~2~2 (NP-A~bird~1~1 (NPB~bird~3~3 The/DT 1\\/2/CD bird/NN ) ) "
        "(VP~flies~1~1 flies/VBZ ./PUNC. ) ) )"
    )
    assert only(text).tree == ConstituencyTree(
        ("The", "1/2", "bird", "flies", "."),
        ("DT", "CD", "NN", "VBZ", "."),
        (("S", 0, 5), ("NP", 0, 3), ("NP", 0, 3), ("VP", 3, 5)),
    )


def test_a_tilde_in_a_word_is_not_collins():
    assert read_tree("(NP (SYM ~) (NN a~1~2 ))").forms == ("~", "a~1~2")


def test_charniaks_auxiliaries_are_verbs():
    tree = read_tree("(VP (AUX Is) (AUXG being) (AUX been) (AUX are) (AUX had))")
    assert tree.tags == ("VBZ", "VBG", "VBN", "VBP", "VBD")


def test_literal_brackets_are_words():
    tree = only("(NP (-LRB- () (SYM \\) (-RRB- )))").tree
    assert tree == ConstituencyTree(("(", "\\", ")"), ("-LRB-", "SYM", "-RRB-"), (("NP", 0, 3),))


def test_escapes_are_undone_inside_words():
    tree = read_tree(r"(NP (NN f-LRB-x-RRB-) (-LRB- -LSB-) (-LRB- -LCB-) (CC and\/or) (SYM \*\*))")
    assert tree.forms == ("f(x)", "[", "{", "and/or", "**")


def test_rewritten_quotes_are_looked_up_as_quotes():
    assert [fold(form) for form in read_tree("(NP (`` ``) ('' ''))").forms] == ['"', '"']


@pytest.mark.parametrize("form", ["2 1/2", "2\u00a01/2", "\u00a0"])
def test_a_space_in_a_leaf_stays_in_one_word(form):
    assert read_tree(f"(NP (CD {form}) (NNS cups))").forms == (form, "cups")


def test_no_break_spaces_from_a_web_page_part_words_from_tags():
    assert only(DOG.replace(" (VP", "\n   (VP").replace(" ", "\u00a0")).tree == read_tree(DOG)


def test_both_styles_of_hyphenation():
    assert len(read_tree("(NP (JJ long-term) (NN plan))")) == 2
    assert len(read_tree("(NP (NML (JJ long) (HYPH -) (NN term)) (NN plan))")) == 4


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("(())", "empty-parse", "line 1, column .: the tree has no words"),
        ("(ROOT)", "empty-parse", "no words"),
        ("(S (NP (-NONE- *)))", "empty-parse", "no words"),
        ("(NP (JJ long)\n  (HYPH ) (NN term))", "missing-word", r"line 2, column 3: '\(HYPH \)'"),
        ("(NP (NN a) (HYPH ))", "missing-word", "column 12"),
        ("(NP (NN a) ())", "missing-word", "column 12"),
        ("(S (NP (NN a)) (VP (VB b)", "unbalanced-brackets", "column 16: .* lacks 2"),
        ("(NP (NN a)))", "unbalanced-brackets", "column 12: .* closes nothing"),
        ("(NP (NN a)) (NP (NN b))", "unbalanced-brackets", "column 13"),
        ("(NP (SYM :-)) (NN b))", "unbalanced-brackets", "column 15"),
        ("(NP (NN f(x)))", "untagged-word", "column 9: 'f'"),
        ("(S (NP the dog) (VP barks))", "untagged-word", "column 4: 'the dog'"),
        ("(S (NP (NN a)) barks)", "untagged-word", "column 16: 'barks'"),
        ("(NP (NN a)) etc", "stray-text", "column 13"),
        ("(NP (NN a\0))", "bad-character", r"column 10: U\+0000"),
    ],
)
def test_a_fault_is_located(text, code, message):
    with pytest.raises(ParsegradeError, match=message) as caught:
        read_tree(text)
    assert caught.value.code == code


def test_writing_escapes_brackets():
    tree = ConstituencyTree(("(", "f(x)"), ("-LRB-", "NN"), (("NP", 1, 2),))
    assert write_tree(tree) == "(ROOT (-LRB- -LRB-) (NP (NN f-LRB-x-RRB-)))"
