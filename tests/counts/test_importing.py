import gzip

import pytest

from parsegrade.counts import building
from parsegrade.counts.importing import RecordedCounts, import_ngrams
from parsegrade.counts.index import MappedIndex
from parsegrade.errors import ParsegradeError
from tests.counts.corpus import count

UNIGRAMS = "<S>\t900\nWater\t40\nwater\t60\nice\t50\n"
WEB_1T = {
    "1gms/vocab.gz": UNIGRAMS,
    "1gms/vocab_cs.gz": UNIGRAMS,
    "1gms/total": "1050\n",
    "2gms/2gm.idx": "2gm-0000.gz\tcold water\n",
    "2gms/2gm-0000.gz": "cold water\t45\nwater </S>\t70\n",
    "3gms/3gm-0000.gz": "water and ice\t41\nwater or ice\t42\nwater . ice\t43\n",
    "4gms/4gm-0000.gz": "water with some ice\t44\nwater with the ice\t46\n",
    "5gms/5gm-0000.gz": "water with lots of ice\t47\n",
}


def imported(folder, files, **options):
    for name, text in files.items():
        path = folder / "data" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    import_ngrams([folder / "data"], folder / "index", **options)
    return MappedIndex(folder / "index")


def test_web_1t(tmp_path):
    index = imported(tmp_path, WEB_1T)
    expected = {
        "water": 100,
        "cold water": 45,
        "water and ice": 41,
        "water * ice": 83,
        "water * * ice": 90,
        "water with * ice": 90,
        "water with the ice": 46,
        "water * * * ice": 47,
        "water with": 0,
    }
    assert {phrase: count(index, phrase) for phrase in expected} == expected
    assert index.total == 150
    assert index.coverage.floors["word word"] == 40


@pytest.mark.parametrize(
    "text",
    [
        "water\t1990\t30\t3\nwater\t1991\t12\t2\nwater_NOUN\t1990\t30\t3\n_NOUN_\t1990\t99\t9\n",
        "water\t1990,30,3\t1991,12,2\nwater_NOUN\t1990,30,3\n_START_ water\t1990,5,1\n",
    ],
    ids=["version 2", "version 3"],
)
def test_google_books_sums_years_and_skips_tagged_rows(tmp_path, text):
    index = imported(tmp_path, {"1-00000-of-00001.gz": text, "totalcounts-1": " 1990,42,1,1\t"})
    assert (count(index, "water"), index.total, len(index)) == (42, 42, 1)


@pytest.mark.parametrize(
    "line", ["water 40", "water\tmany", "water\t-4", "\t40", "water\t1990,3", "water\t" + "9" * 30]
)
def test_a_malformed_line_is_named_and_the_old_index_stays(tmp_path, monkeypatch, line):
    before = imported(tmp_path, {"a.txt": "ice\t50\n"}).version
    monkeypatch.setattr(building, "BLOCK_CHARACTERS", 10)
    with pytest.raises(ParsegradeError, match=r"b\.txt, line 5: "):
        imported(tmp_path, {"b.txt": f"one\t41\ntwo\t42\n\nfour\t44\n{line}\n"})
    assert MappedIndex(tmp_path / "index").version == before


def test_only_the_phrases_that_were_asked_for_are_kept(tmp_path, make_index):
    recorder = RecordedCounts(make_index())
    wanted = ["water * ice", "water", "not there", "water"]
    for phrase in wanted:
        count(recorder, phrase)
    index = imported(tmp_path, WEB_1T, needed=recorder.asked)
    assert [count(index, phrase) for phrase in wanted] == [83, 100, 0, 100]
    assert (len(index), index.total, index.coverage.selective) == (2, 150, True)


def test_a_folder_with_no_tables_is_an_error(tmp_path):
    with pytest.raises(ParsegradeError, match="no n-grams"):
        imported(tmp_path, {"total": "5\n"})
