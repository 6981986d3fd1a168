from parsegrade.formats.characters import quote
from parsegrade.output.scripts import direction, ems, isolate_quotes, language

BOOK = "ספר"


def test_most_words_decide_the_direction_and_marks_have_none():
    assert direction(f"Google {BOOK} {BOOK} .") == "rtl"
    assert direction(f"The word {BOOK}") == "ltr"
    assert (direction("(", "rtl"), direction("C++", "rtl")) == ("rtl", "ltr")


def test_points_and_joiners_take_no_room_and_han_takes_an_em():
    assert ems(f"{BOOK}\u05b5\u200c") == ems(BOOK)
    assert ems("東京") == 2


def test_only_quotations_that_run_from_the_right_are_isolated():
    message = f"'{BOOK} 2' isn't the parser's 'head'"
    assert isolate_quotes(message) == f"'\u2067{BOOK} 2\u2069' isn't the parser's 'head'"


def test_kana_tell_japanese_from_chinese():
    assert list(map(language, ["東京", "東京は", "서울", "Tokyo"])) == ["zh", "ja", "ko", ""]


def test_a_message_quotes_a_persian_word_as_it_is_spelt():
    word = "می\u200cخوانند"  # noqa: RUF001
    assert quote(word) == f"'{word}'"
    assert quote("a\u200cb\u202e") == r"'a\u200cb\u202e'"
