import gzip
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from parsegrade.cli.counts import app
from parsegrade.counts.index import MappedIndex
from parsegrade.grading.assessor import Assessor
from tests.servers import eventually, postgres_database

TEXT = "Operations of 69 cents rose.\nOperations of 7 cents fell.\n"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PARSEGRADE_COUNTS", raising=False)
    Path("text.txt").write_text(TEXT)
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)


def counts(command, *arguments, **options):
    return CliRunner().invoke(app, [*command.split(), *arguments], **options)


def query(location, *phrases):
    result = counts("query", *phrases, env={"PARSEGRADE_COUNTS": location})
    return [line.split("\t")[0] for line in result.stdout.splitlines()]


def test_build_merge_and_query():
    Path("more").mkdir()
    Path("more/text.gz").write_bytes(gzip.compress(TEXT.encode()))
    assert "12 words" in counts("build text.txt -o a --jobs 1").stderr
    counts("build more - -o b --jobs 1", input=TEXT)
    counts("merge a b -o all")
    result = counts("query --counts all", "Operations of * cents", "of 12 cents", "cents of")
    assert result.stdout == "6\toperations of * cents\n6\tof 0 cents\n0\tcents of\n"


def test_a_pruned_phrase_is_not_said_to_be_absent():
    counts("build text.txt -o index --min-count 2 --jobs 1")
    assert query("index", "0 cents", "cents rose") == ["2", "<2"]


@pytest.mark.parametrize(
    "phrase", ["", "* cents", "operations * 0 cents", "a b c d", "a * * * * b", "rose . operations"]
)
def test_a_phrase_that_is_not_indexed_is_an_error(phrase):
    counts("build text.txt -o index --jobs 1")
    result = counts("query --counts index", phrase)
    assert (result.exception.code, result.stdout) == ("phrase-not-indexed", "")


def test_a_missing_file_is_named_before_any_counting():
    assert "absent.txt" in counts("build text.txt absent.txt -o index").exception.message


def test_load_and_query_postgres():
    counts("build text.txt -o index --jobs 1")
    with postgres_database() as url:
        assert counts("load index", env={"PARSEGRADE_DATABASE_URL": url}).exit_code == 0
        assert query(url, "operations of * cents", "cents of") == ["2", "0"]


def test_a_terminated_build_leaves_the_old_index_and_no_litter():
    counts("build text.txt -o index --jobs 1")
    before = MappedIndex("index").version
    command = [sys.executable, "-m", "parsegrade", "counts", "build", "-", "-o", "index"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        eventually(lambda: list(Path().glob(".index.*")))
        process.terminate()
        assert process.wait() == 128 + signal.SIGTERM
    assert MappedIndex("index").version == before
    assert sorted(path.name for path in Path().iterdir()) == ["index", "text.txt"]


def test_the_bundle_has_counts_of_the_corpus():
    assert int(counts("query", "one of * most").stdout.split()[0]) > 1000


def test_an_import_for_some_parses_grades_them_as_the_whole_import_does():
    parse = "(S (NP (NNS Cats)) (VP (VBP eat) (NP (NN fish)) (PP (IN with) (NP (NNS forks)))))"
    Path("parses.mrg").write_text(parse)
    rows = ["cats", "eat", "fish", "with", "forks", "dogs", "eat with", "eat it with", "dogs bark"]
    Path("ngrams").write_text("".join(f"{row}\t{40 + len(row)}\n" for row in rows))
    counts("import ngrams -o whole --jobs 1")
    counts("import ngrams -o needed --jobs 1 --for parses.mrg")
    assert query("needed", "eat with", "dogs bark") == ["48", "unknown"]
    grades = [
        Assessor(counts=lambda _, name=name: MappedIndex(name)).assess(parse)[0].candidates[0].grade
        for name in ("whole", "needed")
    ]
    assert np.isclose(*grades)
