import json
from datetime import UTC, date, datetime
from string import ascii_lowercase

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.store.browsing import read_on, read_page
from parsegrade.store.browsing_filters import Filters
from parsegrade.store.browsing_summary import summarise
from tests.store.stored import assessment, store_job

FIRST, SECOND = datetime(2026, 3, 1, 23, 30, tzinfo=UTC), datetime(2026, 3, 2, tzinfo=UTC)


@pytest.fixture
def first_job(engine):
    """Six results over two days. Each text starts with a letter that stands for it."""
    monday = [
        assessment("a 100% sure", 100, "stanza"),
        assessment("b snake_case", 84.9, "stanza", ["label", "pp-attachment"]),
        assessment("c snakescase 1000", None, "udpipe"),
    ]
    tuesday = [
        assessment("d Straße ÉTÉ", 84.9, "udpipe", ["pp-attachment", "pp-attachment"]),
        assessment("e back\\slash and/or", 0, None, ["attachment"]),
        assessment("f", 85, "stanza"),
    ]
    tuesday[0].doc_id = tuesday[2].doc_id = "d" * 300
    store_job(engine, tuesday, "two", SECOND)
    return store_job(engine, monday, "one", FIRST)


def letters(documents):
    return "".join(json.loads(document)["text"][0] for document in documents)


def test_each_filter_keeps_exactly_its_matches(engine, first_job):
    expected = [
        ({}, "abcdef"),
        ({"job_id": first_job}, "abc"),
        ({"label": "two"}, "def"),
        ({"label": "nul\0"}, ""),
        ({"source": "udpipe"}, "cd"),
        ({"verdict": "review"}, "bdf"),
        ({"verdict": "invalid"}, "c"),
        ({"finding": "pp-attachment"}, "bd"),
        ({"finding": "attachment"}, "e"),
        ({"min_grade": 85}, "af"),
        ({"min_grade": 0}, "abdef"),
        ({"max_grade": 84.9}, "bde"),
        ({"max_grade": 0}, "e"),
        ({"min_p_correct": 0.85}, "af"),
        ({"max_p_correct": 0.1}, "e"),
        ({"doc_id": "d" * 300}, "df"),
        ({"since": "2026-03-02"}, "def"),
        ({"until": "2026-03-02"}, "abc"),
        ({"since": "2026-03-02T01:15:00+02:00"}, "abcdef"),
        ({"q": "100%"}, "a"),
        ({"q": "e_c"}, "b"),
        ({"q": "\\"}, "e"),
        ({"q": "/"}, "e"),
        ({"q": "STRASSE été"}, "d"),
        ({"source": "stanza", "verdict": "review", "label": "two"}, "f"),
    ]
    with engine.connect() as connection:
        for given, matches in expected:
            filters = Filters(**given)
            assert letters(read_page(connection, filters, "created_at", 10)) == matches, given
            assert summarise(connection, filters).total == len(matches), given


def test_pages_of_any_size_follow_each_sort_through_ties(engine, first_job):
    orders = {
        "created_at": "abcdef",
        "-created_at": "fedcba",
        "grade": "cedbfa",
        "-grade": "afbdec",
        "p_correct": "cedbfa",
        "-p_correct": "afbdec",
        "certainty": "dbfeac",
    }
    with engine.connect() as connection:
        for sort, order in orders.items():
            for limit in (1, 4, 6):
                pages = [read_page(connection, Filters(), sort, limit)]
                while pages[-1].next:
                    pages.append(read_page(connection, Filters(), sort, limit, pages[-1].next))
                assert list(map(letters, pages)) == [
                    order[start : start + limit] for start in range(0, 6, limit)
                ]


def test_each_seed_gives_a_random_order_of_its_own_and_keeps_it_across_pages(engine):
    store_job(engine, [assessment(letter, 90) for letter in ascii_lowercase])

    def order(seed, limit):
        with engine.connect() as connection:
            page = read_page(connection, Filters(), "random", limit, None, seed)
        return letters(read_on(engine, page, Filters(), "random", seed))

    assert order(1, 3) == order(1, 30)
    assert "".join(sorted(order(1, 3))) == ascii_lowercase
    assert len({ascii_lowercase, order(0, 3), order(1, 3), order(2**63 - 1, 3)}) == 4


def test_new_results_do_not_shift_the_next_page(engine, first_job):
    with engine.connect() as connection:
        page = read_page(connection, Filters(), "-created_at", 2)
    store_job(engine, [assessment("g", 90)])
    assert letters(read_on(engine, page, Filters(), "-created_at")) == "fedcba"


def test_a_damaged_or_foreign_cursor_is_refused(engine, first_job):
    with engine.connect() as connection:
        by_time = read_page(connection, Filters(), "created_at", 1).next
        for cursor in (by_time, by_time[:-6], "é", "W10"):
            with pytest.raises(ParsegradeError) as caught:
                read_page(connection, Filters(), "grade", 1, cursor)
            assert caught.value.code == "bad-cursor"


def test_the_summary_leaves_invalid_results_out_of_grades(engine, first_job):
    with engine.connect() as connection:
        summary = summarise(connection, Filters())
        nothing = summarise(connection, Filters(label="three"))
    assert (summary.total, summary.mean_grade) == (6, 70.96)
    assert summary.verdicts == {"accept": 1, "review": 3, "reject": 1, "invalid": 1}
    bands = {band.min: band.count for band in summary.histogram if band.count}
    assert bands == {0: 1, 80: 2, 85: 1, 95: 1}
    assert [(each.source, each.total, each.mean_grade) for each in summary.by_source] == [
        ("stanza", 3, 89.97),
        ("udpipe", 2, 84.9),
        (None, 1, 0),
    ]
    assert [(each.day, each.total, each.mean_grade) for each in summary.by_day] == [
        (date(2026, 3, 1), 3, 92.45),
        (date(2026, 3, 2), 3, 56.63),
    ]
    assert [(each.code, each.count) for each in summary.findings] == [
        ("pp-attachment", 2),
        ("attachment", 1),
        ("label", 1),
    ]
    assert (nothing.total, nothing.mean_grade, len(nothing.histogram)) == (0, None, 20)
