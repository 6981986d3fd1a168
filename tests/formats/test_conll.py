from dataclasses import replace

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.conll import read_tree, rewrite
from tests.formats.samples import CAFE, SHE, only, outcomes, read, rows, word
from tests.trees import dependency

SHE_RUNS = dependency("She/PRON/2/nsubj runs/VERB/0/root")
EXTRAS = rows(
    "# sent_id = a",
    "0.1 | _ | _ | _ | _ | _ | _ | _ | 2:dep | _",
    "1-1 | She | _ | _ | _ | _ | _ | _ | _ | _",
    "1 | She | she | PRON | PRP | Case=Nom | 2 | nsubj | 2:nsubj | Gloss=x",
    "1.10 | _ | _ | _ | _ | _ | _ | _ | 2:dep | _",
    word(2, "runs", 0, "root", "VERB"),
)


def test_comments_give_the_id_and_text():
    (sentence,) = read(
        f"# newdoc\n\n# sent_id = s 1\n# text = She runs # a = b\n# text_en = x\n{SHE}"
    )
    assert (sentence.id, sentence.text) == ("s 1", "She runs # a = b")
    assert sentence.candidates[0].tree == SHE_RUNS
    assert sentence.candidates[0].parse.startswith("# newdoc\n# sent_id")


def test_ranges_and_empty_nodes_are_not_words():
    candidate = only(EXTRAS)
    assert (candidate.tree, candidate.parse) == (SHE_RUNS, EXTRAS.rstrip())


@pytest.mark.parametrize("form", ["New York", "a  b", "_", "#", "# text = x", "(", " ", "a\u2028b"])
def test_rows_are_split_at_tabs_first(form):
    assert only(rows(word(1, form, 2), word(2, form, 0))).tree.forms == (form, form)


@pytest.mark.parametrize(
    "text",
    [
        SHE.replace("\t", " "),
        SHE.replace("\t", "    ", 9),
        SHE.replace("\t", " ", 2),
        SHE.replace("\t", " \t "),
        SHE.replace("\n", "\t\n"),
        "  " + SHE.replace("\n", "\n  "),
        SHE.replace("\t_\t_\n", "\n"),
        "ID\tFORM\tLEMMA\tUPOS\tXPOS\tFEATS\tHEAD\tDEPREL\tDEPS\tMISC\n" + SHE,
    ],
)
def test_untidy_columns(text):
    assert only(text).tree == SHE_RUNS


def test_conll_x():
    text = rows(
        "1 | She | _ | PRP | PRP | _ | 2 | nsubj | 2 | nsubj",
        "2 | runs | _ | VB | VBZ | _ | 0 | ROOT | 0 | ROOT",
    )
    tree = only(text).tree
    assert (tree.heads, tree.deprels, tree.xpos) == ((1, -1), ("nsubj", "ROOT"), ("PRP", "VBZ"))


@pytest.mark.parametrize("separator", ["\t", " "])
def test_conll_2009_uses_predictions_where_gold_is_blank(separator):
    text = rows(
        "1 | She | _ | she | _ | PRP | _ | _ | _ | 2 | _ | SBJ | _ | _ | A0",
        "2 | runs | run | x | VBZ | NNS | _ | _ | 0 | 1 | ROOT | OBJ | Y | run.01 | _",
    )
    tree = only(text.replace("\t", separator)).tree
    assert (tree.heads, tree.deprels, tree.xpos) == ((1, -1), ("SBJ", "ROOT"), ("PRP", "VBZ"))


def test_missing_tags_and_junk_features_do_no_harm():
    text = rows(
        "1 | She |  |  | _ | ?|=| | 2 | nsubj | _ | ",
        "2 | runs | _ | _ |  | a b | 0 | root | _ | _",
    )
    assert only(text).tree == replace(SHE_RUNS, tags=("_", "_"))


def test_several_roots_make_a_tree():
    assert only(rows(word(1, "a", 0), word(2, "b", 0))).tree.heads == (-1, -1)


@pytest.mark.parametrize(
    ("second", "code", "message"),
    [
        (word(2, "b", "_"), "bad-head", "line 6: word 2 ('b') has HEAD '_'"),
        (word(2, "b", 4), "bad-head", "from 0 to 3"),
        (word(2, "b", -1), "bad-head", "word 2 ('b')"),
        (word(2, "b", "²"), "bad-head", "word 2 ('b')"),
        (word(2, "b", "9" * 5000), "bad-head", "word 2 ('b')"),
        (word(2, "b", 2), "cycle", "line 6: word 2 ('b') is in a cycle of heads (2 -> 2)"),
        (word(2, "b", 3), "cycle", "(2 -> 3 -> 2)"),
        (word(4, "b", 1), "bad-id", "line 6: word 4 ('b') should be word 2"),
        (word(1, "b", 1), "bad-id", "line 6"),
        (word(2, "", 1), "missing-word", "line 6"),
        (word("two", "b", 1), "bad-row", "line 6"),
        ("2\tb\t_\tX\t1\tdep", "bad-columns", "line 6: word 2 has 6 columns, not 10"),
        (word(2, "b c", 1).replace("\t", " "), "bad-columns", "line 6: word 2 has 11 columns"),
        (word(2, "b\0", 1), "bad-character", "line 6, column 4"),
        *[
            (f"2\t{space}\t{space}\tSPACE\t_SP\t_\t1\tdep\t_\t_", "bad-columns", "line 6")
            for space in ("\n", "\n\n", "\t")
        ],
    ],
)
def test_a_fault_names_its_line_and_spares_the_neighbours(second, code, message):
    text = f"{SHE}\n# sent_id = x\n{word(1, 'a', 0)}\n{second}\n{word(3, 'c', 2)}\n\n{CAFE}"
    assert outcomes(text) == ["She runs", code, "Cafés close"]
    assert message in read(text)[1].candidates[0].error.message


@pytest.mark.parametrize("between", ["", "# sent_id = b\n", "\t\t\t\n"])
def test_sentences_need_no_blank_line_between_them(between):
    assert outcomes(SHE + between + CAFE) == ["She runs", "Cafés close"]


def test_a_sentence_with_no_rows_keeps_its_place():
    text = f"# sent_id = a\n# text = Lost.\n\n# sent_id = b\n{SHE}\n# the end\n"
    assert outcomes(text) == ["empty-parse", "She runs"]
    assert [sentence.id for sentence in read(text)] == ["a", "b"]


def test_text_between_sentences_is_reported_alone():
    assert outcomes(f"{SHE}\nHere is the next:\n{CAFE}") == ["She runs", "bad-row", "Cafés close"]


def test_one_parse_holds_one_sentence():
    with pytest.raises(ParsegradeError, match=r"line 4: word 1 .* should be word 3"):
        read_tree(f"{SHE}\n{CAFE}")


def test_rewriting_changes_only_the_arcs():
    tree = replace(SHE_RUNS, heads=(-1, 0), deprels=("root", "acl"))
    expected = EXTRAS.replace("2\tnsubj\t2:nsubj", "0\troot\t0:root")
    assert rewrite(EXTRAS, tree) == expected.replace("0\troot\t_", "1\tacl\t_")
    assert rewrite(EXTRAS, SHE_RUNS) == EXTRAS
