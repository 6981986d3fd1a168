import pytest
from hypothesis import given
from hypothesis import strategies as st

from parsegrade.chart.notation import read_skeleton, write_skeleton
from parsegrade.errors import ParsegradeError

TEXT = st.text("a[]\\ \n\u00a0é", min_size=1, max_size=4)


def test_phrases_are_read_in_preorder():
    forms, phrases = read_skeleton("So [NP I] [VP guess [S [NP we] can]]")
    assert forms == ("So", "I", "guess", "we", "can")
    assert phrases == (("NP", 1, 2), ("VP", 2, 5), ("S", 3, 5), ("NP", 3, 4))


@given(st.tuples(TEXT, TEXT, TEXT), TEXT, TEXT)
def test_any_word_or_label_survives_a_round_trip(forms, outer, inner):
    phrases = ((outer, 1, 3), (inner, 1, 3), (inner, 2, 3))
    assert read_skeleton(write_skeleton(forms, phrases)) == (forms, phrases)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a [NP b", "character 3: the phrase is never closed"),
        ("a b]", "character 4: ']' closes no phrase"),
        ("a [ b ]", "character 3: '[' has no label"),
        ("a [1]", "character 3: the phrase holds no word"),
        ("a \\", "character 3: a backslash ends the text"),
    ],
)
def test_a_fault_is_named_with_its_place(text, message):
    with pytest.raises(ParsegradeError) as raised:
        read_skeleton(text)
    assert raised.value.message.startswith(message)
