import math

import pytest

from tests.formats.samples import CAT, DOG, only, outcomes, read

THE_DOG, A_CAFE = "The dog barks .", "A café closed ."
FLAT_DOG = "(S (DT The) (NN dog) (VBZ barks) (. .))"
INDENTED = "( (S (NP (DT The)\n         (NN dog))\n     (VP (VBZ barks))\n     (. .)))"
STANFORD = "(ROOT\n  (S\n    (NP (DT The) (NN dog))\n    (VP (VBZ barks))\n    (. .)))"


def scores(sentences):
    return [[candidate.score for candidate in each.candidates] for each in sentences]


@pytest.mark.parametrize("between", ["\n", "\n\n", " ", "", "\n   "])
@pytest.mark.parametrize("dog", [DOG, INDENTED, STANFORD])
def test_trees_are_split_by_depth(dog, between):
    assert outcomes(between.join([dog, CAT, dog])) == [THE_DOG, A_CAFE, THE_DOG]


@pytest.mark.parametrize("dog", [INDENTED, STANFORD, DOG.replace(" ", "\n")])
def test_a_tree_may_have_lost_its_indentation(dog):
    flat = "\n".join(line.strip() for line in dog.split("\n"))
    assert outcomes(f"{flat}\n{flat}") == [THE_DOG, THE_DOG]


@pytest.mark.parametrize("between", ["\n", "\n\n"])
@pytest.mark.parametrize("dog", [DOG, f"(ROOT {DOG})", INDENTED, STANFORD])
def test_broken_trees_take_no_neighbour_with_them(dog, between):
    broken = "unbalanced-brackets"
    trees = [dog[:-1], dog, dog + ")", dog, dog[:-1], dog[:-1], dog + ")", dog]
    expected = [broken, THE_DOG, broken, THE_DOG, broken, broken, broken, THE_DOG]
    assert outcomes(between.join(trees)) == expected


@pytest.mark.parametrize("cut", ["(S (NP", "(S (NP (DT The) (NN do", "(S", "(S (NP (DT The)"])
def test_a_tree_that_is_cut_short_keeps_its_place(cut):
    assert outcomes(f"{cut}\n{CAT}\n{cut}")[1:2] == [A_CAFE]
    assert len(read(f"{cut}\n{CAT}\n{cut}")) == 3


@pytest.mark.parametrize("space", [" ", "\n  "])
def test_a_tree_that_closes_too_soon_is_not_graded_in_pieces(space):
    text = f"(S (NP (DT The) (NN dog))){space}(VP (VBZ barks)){space}(. .))\n{CAT}"
    assert outcomes(text) == ["unbalanced-brackets", A_CAFE]


def test_a_fault_is_placed_in_the_file():
    sentences = read(f"Title\n{INDENTED}\n{DOG} (NP (HYPH ))  {CAT}")
    assert sentences[2].candidates[0].error.message.startswith(f"line 6, column {len(DOG) + 6}:")
    assert sentences[3].candidates[0].parse == CAT


def test_an_invalid_tree_keeps_its_text_and_words():
    (sentence,) = read(DOG[:-1])
    assert (sentence.candidates[0].parse, sentence.text) == (DOG[:-1], THE_DOG)


def test_failed_parses_keep_their_places():
    text = f"(())\n{DOG}\nSENTENCE_SKIPPED_OR_UNPARSABLE\n{CAT}\n(())\n"
    assert outcomes(text) == ["empty-parse", THE_DOG, "stray-text", A_CAFE, "empty-parse"]


def test_a_damaged_first_tree_is_not_taken_for_a_title():
    for first in (DOG[1:], "SENTENCE_SKIPPED_OR_UNPARSABLE"):
        assert outcomes(f"{first}\n{CAT}") == ["stray-text", A_CAFE]


def test_comments_and_parsers_logs_are_not_sentences():
    text = f"# one\n{DOG}\nTIME 1\nPROB 38 -7.5 0\n  NP -3.2 DT 0 A\n{CAT}\nParsed 8 words in 2"
    assert outcomes(text) == [THE_DOG, A_CAFE]


def test_an_id_may_stand_before_a_tree():
    assert [each.id for each in read(f"7\t{DOG}\nwsj.8\t{DOG}")] == ["7", "wsj.8"]


def test_berkeley_lists():
    text = (
        f"-20.5\t{DOG}\n-Infinity\t{FLAT_DOG}\n\n-1.5E1\t{DOG}\n\n-Infinity\t(())\n\n-9\t-3\t{CAT}"
    )
    assert scores(read(text)) == [[-20.5, None], [-15.0], [None], [-3.0]]
    assert outcomes(text) == [THE_DOG, THE_DOG, THE_DOG, "empty-parse", A_CAFE]


def test_scores_as_other_locales_write_them():
    assert scores(read(f"-1,5\t{DOG}\n\u22122.5\t{DOG}\n")) == [[-1.5, -2.5]]


def test_scored_trees_with_other_words_are_other_sentences():
    assert scores(read(f"-1.0\t{DOG}\n-2.0\t{CAT}\n")) == [[-1.0], [-2.0]]


def test_bllip_lists_have_scores_in_base_two():
    text = f"2\tq1\n-10\n(S1 {DOG})\n-12.5\n(S1 {FLAT_DOG})\n\n0\t2\n\n1\t3\n-4.0\n(S1 {CAT})\n\n"
    sentences = read(text)
    assert [each.id for each in sentences] == ["q1", "2", "3"]
    assert scores(sentences) == [
        [-10 * math.log(2), -12.5 * math.log(2)],
        [None],
        [-4 * math.log(2)],
    ]
    assert outcomes(text) == [THE_DOG, THE_DOG, "empty-parse", A_CAFE]


def test_a_reranked_list_gives_the_parsers_probability():
    sentences = read(f"2 q1\n3.25 -10\n{DOG}\n-1.5 -8\n{FLAT_DOG}\n1 q2\n2 -1\n{CAT}")
    assert scores(sentences) == [[-10 * math.log(2), -8 * math.log(2)], [-math.log(2)]]


def test_a_bllip_file_may_hold_only_a_failure():
    assert only("0\t1\n\n").error.message == "line 1: the parser found no parse"


def test_a_short_bllip_list_says_so():
    text = f"3\tq1\n-1.0\n{DOG}\n\n1\tq2\n-2.0\n{CAT}"
    assert outcomes(text) == [THE_DOG, "short-list", A_CAFE]
