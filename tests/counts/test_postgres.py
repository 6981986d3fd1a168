import numpy as np
import psycopg
import pytest

from parsegrade.counts import postgres
from parsegrade.counts.postgres import PostgresCounts, load_index
from parsegrade.counts.sources import open_counts
from parsegrade.errors import ParsegradeError
from tests.servers import free_port, postgres_database


@pytest.fixture(scope="module")
def database():
    with postgres_database() as url:
        yield url


@pytest.fixture
def url(database):
    run(database, "DROP SCHEMA IF EXISTS parsegrade_counts CASCADE")
    return database


def run(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


@pytest.mark.parametrize("compact", [False, True])
def test_the_answers_are_the_mapped_indexs_even_where_those_are_false(
    url, make_index, keys, compact
):
    index = make_index(compact=compact)
    load_index(index, url)
    counts = open_counts(url)
    asked = np.stack([keys, keys ^ np.uint64(1 << 20), keys[::-1]])
    assert np.array_equal(counts.lookup(asked), index.lookup(asked))
    assert counts.lookup(keys[:0]).shape == (0,)
    assert (counts.version, counts.total) == (index.version, index.total)
    counts.close()


def test_a_reader_moves_to_a_new_index_and_the_old_table_goes(url, make_index, keys):
    load_index(make_index(1), url)
    counts = PostgresCounts(url)
    for _ in range(2):
        load_index(newer := make_index(50), url)
    assert (counts.lookup(keys[:1])[0], counts.version, counts.total) == (50, newer.version, 50)
    assert run(url, "SELECT count(*) FROM pg_tables WHERE tablename LIKE 'entries%'") == [(1,)]
    counts.close()


def test_readers_keep_the_old_counts_during_a_load_and_after_it_fails(
    url, make_index, keys, monkeypatch
):
    load_index(make_index(1), url)
    copy, seen = postgres._copy, []

    def copy_and_fail(*arguments):
        copy(*arguments)
        seen.append(PostgresCounts(url))
        assert seen[0].lookup(keys[:1]) == 1
        raise KeyboardInterrupt

    monkeypatch.setattr(postgres, "_copy", copy_and_fail)
    with pytest.raises(KeyboardInterrupt):
        load_index(make_index(50), url)
    assert seen[0].lookup(keys[:1]) == 1
    seen[0].close()


def test_a_lost_connection_is_made_again(url, make_index, keys):
    load_index(make_index(), url)
    counts = PostgresCounts(url)
    others = "datname = current_database() AND pid <> pg_backend_pid()"
    assert run(url, f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")
    assert counts.lookup(keys[:2]).tolist() == [1, 2]
    counts.close()


def test_an_empty_database_and_a_newer_format_are_refused(url, make_index):
    with pytest.raises(ParsegradeError, match="counts load"):
        PostgresCounts(url)
    load_index(make_index(), url)
    run(url, "UPDATE parsegrade_counts.current SET format = 2")
    for attempt in (lambda: PostgresCounts(url), lambda: load_index(make_index(2), url)):
        with pytest.raises(ParsegradeError, match="format 2"):
            attempt()


def test_a_database_that_is_down_is_named_without_the_password():
    with pytest.raises(ParsegradeError) as caught:
        PostgresCounts(f"postgresql://me:hunter2@127.0.0.1:{free_port()}/counts")
    assert caught.value.code == "counts-unavailable"
    assert "hunter2" not in caught.value.message
