from contextlib import ExitStack, closing

import numpy as np
import pytest

from parsegrade.counts import cache
from parsegrade.counts.cache import KEY_PREFIX, CachedCounts
from parsegrade.counts.importing import RecordedCounts
from parsegrade.counts.recent import RecentCounts
from parsegrade.errors import ParsegradeError
from tests.servers import PrivateRedis


@pytest.fixture
def server():
    with PrivateRedis() as redis:
        yield redis


@pytest.fixture
def worker(server, make_index, monkeypatch):
    """Makes a cache, with the list of its hits and misses."""
    monkeypatch.setattr(cache, "_CAPACITY", 1 << 18)
    monkeypatch.setattr(cache, "_PATIENCE_SECONDS", 10)
    with ExitStack() as stack:

        def make(backend=None):
            seen = []
            counts = CachedCounts(
                backend or make_index(), server.url, ttl=600, observe=lambda *n: seen.append(n)
            )
            return stack.enter_context(closing(counts)), seen

        yield make


def test_one_workers_answers_serve_another_even_for_absent_phrases(worker, make_index, keys):
    index, (first, seen_first) = make_index(), worker()
    assert np.array_equal(first.lookup(keys), index.lookup(keys))
    first.close()
    second, seen_second = worker(behind := RecordedCounts(index))
    assert np.array_equal(second.lookup(keys.reshape(2, -1)), index.lookup(keys).reshape(2, -1))
    assert (seen_first, seen_second, len(behind.asked)) == ([(0, 6000)], [(6000, 0)], 0)


def test_a_batch_waits_for_one_command_and_every_key_expires(worker, server, keys):
    counts, seen = worker()
    counts.lookup(keys[:4000])
    counts.lookup(keys[2000:])
    counts.close()
    assert seen == [(0, 4000), (2000, 2000)]
    assert server.client.info("commandstats")["cmdstat_xrange"]["calls"] == 2
    assert server.client.keys() == [name := (KEY_PREFIX + counts.version).encode()]
    assert 0 < server.client.ttl(name) <= 600


def test_indexes_do_not_share_answers(worker, make_index, keys):
    for first in (1, 50):
        counts, _ = worker(make_index(first))
        assert counts.lookup(keys[:1]) == first
        counts.close()


def test_answers_are_not_mixed_when_the_backend_moves_to_another_index(worker, make_index, keys):
    class Moving:
        index = following = make_index(1)
        version = property(lambda self: self.index.version)

        def lookup(self, keys):
            self.index = self.following
            return self.index.lookup(keys)

    counts, _ = worker(backend := Moving())
    counts.lookup(keys[:1])
    backend.following = make_index(50)
    for _ in range(2):
        assert counts.lookup(keys[:2]).tolist() == [50, 51]


@pytest.mark.parametrize("fault", ["stop", "pause", "full", "wrong type"])
def test_answers_are_the_same_whatever_redis_does(
    worker, server, make_index, keys, monkeypatch, caplog, fault
):
    monkeypatch.setattr(cache, "_PATIENCE_SECONDS", 0.1)
    monkeypatch.setattr(cache, "_REST_SECONDS", 600)
    index, (counts, _) = make_index(), worker()
    counts.lookup(keys[:10])
    {
        "stop": server.stop,
        "pause": server.pause,
        "full": lambda: server.client.config_set("maxmemory", 1),
        "wrong type": lambda: server.client.set(KEY_PREFIX + index.version, "text"),
    }[fault]()
    for part in np.split(keys, 4):
        assert np.array_equal(counts.lookup(part), index.lookup(part))
    assert len(caplog.records) == 1, "one fault, and no further attempts while resting"
    assert server.password not in caplog.text


def test_the_cache_comes_back_with_redis(worker, server, keys, monkeypatch):
    monkeypatch.setattr(cache, "_REST_SECONDS", 0)
    counts, seen = worker()
    counts.lookup(keys[:10])
    server.stop()
    counts.lookup(keys[10:20])
    server.start()
    counts.lookup(keys[20:30])
    counts.lookup(keys[20:30])
    assert seen[-1] == (10, 0)


def test_a_bad_url_is_refused(make_index):
    with pytest.raises(ParsegradeError, match="redis://"):
        CachedCounts(make_index(), "localhost")


def test_a_full_table_forgets_the_oldest_and_never_answers_wrongly(keys):
    recent, counts = RecentCounts(512), np.arange(len(keys), dtype=np.float32)
    for part in np.split(np.arange(len(keys)), 60):
        recent.add(np.tile(keys[part], 2), np.tile(counts[part], 2))
    found, answers = recent.find(keys)
    assert np.array_equal(answers[found], counts[found])
    assert (found.sum(), found[-100:].all(), found[:3000].any()) == (512, True, False)
    assert not RecentCounts(8).find(np.zeros(1, np.uint64))[0]
