import pytest
from hypothesis import given
from hypothesis import strategies as st

from parsegrade.syntax.offsets import word_offsets


@pytest.mark.parametrize(
    ("forms", "text", "expected"),
    [
        ("I do n't .", "I  don't.", "I do n't ."),
        ("`` Go '' -LRB- now -RRB-", '"Go" [now]', '" Go " [ now ]'),
        ('" It \'s "', "\u201cIt\u2019s\u201d", "\u201c It \u2019s \u201d"),
        ("`` ` a ' ''", "\"'a'\"", "\" ' a ' \""),
        ("a -- b ... 1\\/2", "a\u2013b\u2026 ½", "a \u2013 b \u2026 ?"),
        ("and\\/or f-LRB-x-RRB-", "and/or f(x)", "and/or f(x)"),
        (
            "Er geht zu dem Haus bei dem See",
            "Er geht zum Haus beim See",
            "Er geht zum zum Haus beim beim See",
        ),
        ("in dem Haus mit dem Dach", "im Haus mit dem Dach", "im im Haus mit dem Dach"),
        ("Va à le lit de le chat .", "Va au lit du chat.", "Va au au lit du du chat ."),
        ("da me lo", "Dámelo", "Dá me lo"),
        ("café .", "cafe\u0301.", "cafe\u0301 ."),
        ("我 看 猫 。", "我看猫。", "我 看 猫 。"),
        ("我 狗 猫 。", "我看猫。", "我 ? 猫 。"),
        ("the new budget of the city", "the budget of the new city", "the ? budget of the city"),
        ("a colour a day", "a color a day", "a ? a day"),
        ("dogs bark", "Well, dogs, they say, bark", "dogs bark"),
        ("in the U.S. .", "in the U.S.", "in the U.S. ?"),
        ("a b", "", "? ?"),
    ],
)
def test_each_word_is_found_as_the_text_spells_it(forms, text, expected):
    found = word_offsets(forms.split(), text)
    assert " ".join(text[slice(*place)] if place else "?" for place in found) == expected


@given(st.lists(st.text("aé'\" -我\u0301", max_size=3)), st.text("aé'\" -我\u0301\u2026"))
def test_places_are_in_the_text_and_in_order(forms, text):
    found = word_offsets(forms, text)
    places = [place for place in found if place]
    assert len(found) == len(forms)
    assert all(0 <= start < end <= len(text) for start, end in places)
    assert [start for start, _ in places] == sorted(start for start, _ in places)
