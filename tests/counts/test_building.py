import numpy as np
import pytest

from parsegrade.counts import building, merging
from parsegrade.counts.building import build_index
from parsegrade.counts.index import MappedIndex
from parsegrade.counts.keys import phrase_keys
from parsegrade.counts.merging import merge_indexes
from parsegrade.counts.patterns import pattern_of
from parsegrade.counts.pruning import Pruning
from parsegrade.errors import ParsegradeError
from tests.counts.corpus import count, count_slowly, random_lines

LINES = random_lines(150)


@pytest.fixture(scope="module")
def truth():
    counts = count_slowly(LINES)
    keys = np.concatenate([phrase_keys(*phrase.split()) for phrase in counts])
    return list(counts), keys, np.array(list(counts.values()))


def built(path, lines=LINES, **options):
    build_index(lines, path, **options)
    return MappedIndex(path)


def test_every_count_is_right_and_there_are_no_others(tmp_path, truth):
    phrases, keys, counts = truth
    index = built(tmp_path)
    assert np.array_equal(index.lookup(keys), counts)
    assert len(index) == len(keys)
    assert index.total == sum(n for p, n in zip(phrases, counts, strict=True) if " " not in p)


def test_words_are_split_and_folded_and_phrases_stay_in_their_sentence(tmp_path):
    index = built(tmp_path, ["Operations of 69 cents don\u2019t count. Earnings", "do"])
    present = ["operations of * cents", "of 0 cents", "do n't", "count ."]
    assert [count(index, phrase) for phrase in present] == [1, 1, 1, 1]
    assert count(index, "count * earnings") == count(index, "earnings do") == 0


@pytest.mark.parametrize("jobs", [1, 2])
def test_blocks_and_cores_make_no_difference(tmp_path, monkeypatch, jobs):
    whole = built(tmp_path / "whole")
    monkeypatch.setattr(building, "BLOCK_CHARACTERS", 400)
    monkeypatch.setattr(merging, "_FAN_IN", 3)
    assert built(tmp_path / "blocks", jobs=jobs).version == whole.version
    assert sorted(path.name for path in tmp_path.iterdir()) == ["blocks", "whole"]


@pytest.mark.parametrize("pruning", [Pruning(), Pruning(min_count=3), Pruning(max_bytes=8000)])
def test_shards_merge_to_the_file_that_one_build_gives(tmp_path, pruning):
    shards = [built(tmp_path / str(n), LINES[n::3]).path for n in range(3)]
    merge_indexes(shards, tmp_path / "merged", pruning)
    whole = built(tmp_path / "whole", pruning=pruning)
    assert (tmp_path / "merged").read_bytes() == whole.path.read_bytes()


def test_shards_of_very_different_sizes_are_read_in_the_same_ranges(tmp_path):
    index = built(tmp_path, ["a few words"])
    parts = list(index.parts(4))
    assert sum(len(part.keys) for part in parts) == len(index)
    assert all((part.keys >> np.uint64(60) == number).all() for number, part in enumerate(parts))


def test_pruning_fits_the_size_and_records_what_it_cut(tmp_path, truth):
    phrases, keys, counts = truth
    index = built(tmp_path, pruning=Pruning(max_bytes=6000))
    assert 4000 < index.path.stat().st_size <= 6000
    some = [n for n in range(0, len(keys), 9) if "\\" not in phrases[n]]
    floors = [index.coverage.floors.get(pattern_of(phrases[n].split()).name, 1) for n in some]
    assert np.array_equal(index.lookup(keys[some]) > 0, counts[some] >= floors)


def test_merging_refuses_what_would_give_wrong_sums(tmp_path):
    exact = built(tmp_path / "exact").path
    compact = built(tmp_path / "compact", pruning=Pruning(max_bytes=8000)).path
    for shards, reason in (([exact, compact], "is compact"), ([exact, exact], "named twice")):
        with pytest.raises(ParsegradeError, match=reason):
            merge_indexes(shards, tmp_path / "merged")


def test_an_interrupted_build_leaves_the_old_index_and_no_litter(tmp_path, monkeypatch):
    before = built(tmp_path, ["the old text"]).version
    monkeypatch.setattr(building, "BLOCK_CHARACTERS", 2000)

    def interrupted():
        yield from LINES
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        build_index(interrupted(), tmp_path)
    assert MappedIndex(tmp_path).version == before
    assert [path.name for path in tmp_path.iterdir()] == ["index.counts"]


@pytest.mark.parametrize("lines", [[], ["", "  "]])
def test_no_words_is_an_error(tmp_path, lines):
    with pytest.raises(ParsegradeError, match="no words"):
        build_index(lines, tmp_path)
