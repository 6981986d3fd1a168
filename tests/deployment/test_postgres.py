"""The store behind a pooler, across a failover, and beside a frozen client."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlsplit

import numpy as np
import psycopg
import pytest
from sqlalchemy import exc, text

from parsegrade.counts.index import MappedIndex, write_index
from parsegrade.counts.postgres import PostgresCounts, load_index
from parsegrade.errors import ParsegradeError
from parsegrade.settings import Settings
from parsegrade.store import heartbeats, schema
from parsegrade.store.counters import Tally, read_counters
from parsegrade.store.database import UNAVAILABLE, open_database, writing
from parsegrade_workers.startup import prepare
from parsegrade_workers.sweeper import sweep
from tests.proxies import pgbouncer
from tests.servers import PrivatePostgres, eventually, postgres_database


@pytest.fixture
def url():
    with postgres_database() as url:
        yield url


@pytest.fixture
def migrated():
    with ExitStack() as stack:

        def open_migrated(url):
            engine = open_database(url)
            stack.callback(engine.dispose)
            schema.upgrade(engine)
            return engine

        yield open_migrated


def beat(engine, name="w"):
    with writing(engine) as connection:
        heartbeats.beat(connection, name, ["m"], 60)


def ask(url, query):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(query)
        return cursor.fetchone()[0] if cursor.description else None


def test_behind_pgbouncer_nothing_is_left_in_a_session(url, migrated):
    with pgbouncer(url) as pooled:
        engine = migrated(pooled)
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(beat, [engine] * 60, map(str, range(60))))
        assert ask(pooled, "SELECT count(*) FROM workers") == 60
        assert {ask(pooled, "SHOW lock_timeout") for _ in range(3)} == {"0"}
        with writing(engine) as connection:
            assert connection.scalar(text("SHOW lock_timeout")) == "20s"


def test_counts_behind_pgbouncer(url, tmp_path):
    keys = np.array([1 << 40], np.uint64)
    write_index(tmp_path / "own.counts", keys, [5], total=1000)
    with pgbouncer(url) as pooled:
        load_index(MappedIndex(tmp_path / "own.counts"), pooled)
        readers = [PostgresCounts(pooled) for _ in range(4)]
        assert {each.lookup(keys)[0] for each in readers * 10} == {5}
        for each in readers:
            each.close()


def test_of_several_hosts_the_primary_is_used_before_and_after_a_failover(migrated):
    with PrivatePostgres() as primary, PrivatePostgres(standby_of=primary) as standby:
        hosts = ",".join(f"127.0.0.1:{urlsplit(each.url).port}" for each in (standby, primary))
        engine = migrated(f"postgresql://postgres:a,b@{hosts}/postgres?application_name=a,b")
        beat(engine, "before")
        written = ask(primary.url, "SELECT pg_current_wal_lsn()")
        eventually(lambda: ask(standby.url, f"SELECT pg_last_wal_replay_lsn() >= '{written}'"))
        primary.stop()
        with pytest.raises(UNAVAILABLE):
            beat(engine, "between")
        assert ask(standby.url, "SELECT pg_promote()")
        beat(engine, "after")
        assert ask(standby.url, "SELECT array_agg(id ORDER BY id) FROM workers") == [
            "after",
            "before",
        ]


@pytest.mark.parametrize("hosts", ["a:1,b:x", "[::1,b", "a:1:2"])
def test_malformed_hosts_are_refused_without_the_password(hosts):
    with pytest.raises(ParsegradeError) as raised:
        open_database(f"postgresql://me:hunter2@{hosts}/x")
    assert "hunter2" not in raised.value.message


def test_a_session_that_began_read_only_is_not_used_once_that_is_over(url, migrated):
    engine = migrated(url)
    alter = f"ALTER DATABASE {urlsplit(url).path[1:]} SET default_transaction_read_only ="
    with psycopg.connect(url, autocommit=True) as administrator:
        administrator.execute(f"{alter} on")
        engine.dispose()
        with pytest.raises(UNAVAILABLE):
            beat(engine)
        with engine.connect() as connection:
            assert heartbeats.live_workers(connection) == []
        administrator.execute(f"{alter} off")
    beat(engine)


def test_a_server_that_starts_during_an_outage_migrates_when_it_is_over(url, monkeypatch):
    monkeypatch.setattr("parsegrade_workers.startup.configure_logging", lambda _settings: None)
    alter = f"ALTER DATABASE {urlsplit(url).path[1:]} SET default_transaction_read_only ="
    with psycopg.connect(url, autocommit=True) as administrator:
        administrator.execute(f"{alter} on")
        engine = prepare(Settings(database_url=url), keep_trying=True)
        assert not ask(url, "SELECT to_regclass('jobs')")
        administrator.execute(f"{alter} off")
    eventually(lambda: ask(url, "SELECT to_regclass('jobs')"))
    engine.dispose()


def test_a_value_that_postgres_will_never_take_is_no_outage(url, migrated):
    with pytest.raises(exc.DataError):
        beat(migrated(url), np.random.default_rng(0).bytes(9000).hex())


def test_postgres_itself_ends_an_idle_writer_and_that_counts_as_an_outage(
    url, migrated, monkeypatch
):
    engine = migrated(url)
    monkeypatch.setattr("parsegrade.store.postgres.STALL_SECONDS", 0.5)

    def idle():
        with writing(engine) as connection:
            pid = connection.scalar(text("SELECT pg_backend_pid()"))
            eventually(
                lambda: not ask(url, f"SELECT count(*) FROM pg_stat_activity WHERE pid = {pid}"), 9
            )

    with pytest.raises(UNAVAILABLE):
        idle()


def test_counting_waits_for_no_other_transaction(url, migrated):
    engine, tally = migrated(url), Tally()
    tally.add("results")
    with ExitStack() as all_open:
        for _ in range(10):
            connection = all_open.enter_context(writing(engine))
            connection.exec_driver_sql("SET LOCAL lock_timeout = '1s'")
            tally.store(connection)
    with engine.connect() as connection:
        assert read_counters(connection)["results"] == [({}, 10)]


# psycopg sends many rows as a pipeline, and until that ends the session is not idle.
FREEZES_AMONG_ROWS = """
import os, signal, sys
from parsegrade.store.database import open_database, writing

def rows():
    for number in range(5000):
        yield [str(number)]
    os.kill(os.getpid(), signal.SIGSTOP)

with writing(open_database(sys.argv[1])) as connection:
    cursor = connection.connection.cursor()
    cursor.executemany("INSERT INTO workers VALUES (%s, '[]', 0)", rows())
"""


def test_a_client_that_froze_inside_a_statement_loses_its_locks(url, migrated, monkeypatch):
    engine = migrated(url)
    locks = "SELECT count(*) FROM pg_locks WHERE relation = 'workers'::regclass"
    with subprocess.Popen([sys.executable, "-c", FREEZES_AMONG_ROWS, url]) as client:
        try:
            eventually(lambda: ask(url, locks))
            sweep(engine, Settings(), [])
            assert ask(url, locks)
            monkeypatch.setattr("parsegrade.store.postgres.STALL_SECONDS", 1)
            eventually(lambda: sweep(engine, Settings(), []) or not ask(url, locks), 8)
        finally:
            client.send_signal(signal.SIGKILL)
