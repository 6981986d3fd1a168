import numpy as np
import pytest

from parsegrade.counts import writing
from parsegrade.counts.index import MappedIndex, write_index
from parsegrade.counts.keys import phrase_keys, word_keys
from parsegrade.counts.sources import open_counts
from parsegrade.errors import ParsegradeError


def test_keys_never_change_since_stored_indexes_depend_on_them():
    assert phrase_keys("operations", "of", "*", "cents").tolist() == [0x23FC13408C8E948D]


def test_an_exact_index_answers_in_the_shape_of_the_question(make_index, keys):
    expected = np.append(np.arange(1, 3001), np.zeros(3000)).reshape(2, 3, 1000)
    assert np.array_equal(make_index().lookup(keys.reshape(2, 3, 1000)), expected)
    assert make_index().lookup(keys[:0]).shape == (0,)


@pytest.mark.parametrize("compact", [False, True])
@pytest.mark.parametrize("size", [0, 1, 2, 33])
def test_tiny_indexes(tmp_path, keys, size, compact):
    write_index(tmp_path, keys[:size], np.full(size, 7), 1, compact=compact)
    assert MappedIndex(tmp_path).lookup(keys[:40]).tolist() == [7] * size + [0] * (40 - size)


def test_equal_keys_are_summed_beyond_32_bits(tmp_path):
    keys = phrase_keys(word_keys(["a", "b", "a"]))
    write_index(tmp_path, keys, [1 << 33, 5, 1 << 33], 1)
    assert MappedIndex(tmp_path).lookup(keys).tolist() == [1 << 34, 5, 1 << 34]


def test_a_compact_index_keeps_its_documented_bounds(tmp_path):
    random = np.random.default_rng(1)
    keys, absent = random.integers(1 << 64, size=(2, 100_000), dtype=np.uint64)
    counts = np.rint(np.exp(random.uniform(0, 25, len(keys))))
    write_index(tmp_path, keys, counts, 1, compact=True)
    index = MappedIndex(tmp_path)
    error = np.abs(index.lookup(keys) / counts - 1)
    assert np.mean(error > np.where(counts <= 48, 0, 0.06)) < 1 / 2000
    assert np.mean(index.lookup(absent) > 0) < 1 / 2000
    assert index.path.stat().st_size < 3.3 * len(keys)


def test_keys_that_collide_in_a_compact_index_are_summed_across_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_CHUNK", 3)
    keys = np.array([1 << 50, 1 << 51, 1 << 60, (1 << 60) + 64, 1 << 63], np.uint64)
    write_index(tmp_path, keys, [1, 2, 3, 4, 5], 1, compact=True)
    assert MappedIndex(tmp_path).lookup(keys).tolist() == [1, 2, 7, 7, 5]


def test_the_version_follows_the_content(make_index):
    assert make_index().version == make_index().version != make_index(2).version


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (lambda data: data[:-1], "index-damaged"),
        (lambda data: data[:3000] + bytes([data[3000] ^ 1]) + data[3001:], "index-damaged"),
        (lambda data: data.replace(b'"total": 1', b'"total": 2'), "index-damaged"),
        (lambda data: data.replace(b'"entries"', b'"entrees"'), "index-damaged"),
        (lambda data: data.replace(b'"format": 1', b'"format": 2'), "index-too-new"),
        (lambda data: b"", "not-an-index"),
    ],
)
def test_a_bad_file_is_refused_by_name(make_index, tmp_path, spoil, code):
    (tmp_path / "spoilt").write_bytes(spoil(make_index().path.read_bytes()))
    with pytest.raises(ParsegradeError, match="spoilt") as caught:
        MappedIndex(tmp_path / "spoilt")
    assert caught.value.code == code


def test_a_file_that_is_no_index_is_never_overwritten(tmp_path, keys):
    (corpus := tmp_path / "corpus.txt").write_text("Years of work.")
    with pytest.raises(ParsegradeError, match="not a count index"):
        write_index(corpus, keys[:1], [1], 1)
    assert corpus.read_text() == "Years of work."


def test_an_open_index_outlives_its_replacement(tmp_path, keys):
    write_index(tmp_path, keys[:1], [1], 1)
    old = MappedIndex(tmp_path)
    write_index(tmp_path, keys[:1], [2], 1)
    assert (old.lookup(keys[:1])[0], MappedIndex(tmp_path).lookup(keys[:1])[0]) == (1, 2)


def test_grading_refuses_an_index_with_no_single_words(make_index):
    with pytest.raises(ParsegradeError, match="unigrams"):
        open_counts(str(make_index(0).path))


@pytest.mark.parametrize("url", ["mysql://me:hunter2@127.0.0.1/db", "postgresql://me:hunter2@["])
def test_a_bad_url_is_refused_without_its_password(url):
    with pytest.raises(ParsegradeError) as caught:
        open_counts(url)
    assert "hunter2" not in caught.value.message
