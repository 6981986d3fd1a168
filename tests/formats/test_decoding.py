import bz2
import gzip
import io
import json
import lzma
import zipfile

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.decoding import read_lines
from parsegrade.formats.reading import read_path, read_stream
from tests.formats.samples import CAFE, CAT, DOG, SHE, outcomes, read

SENTENCES = [{"id": "a", "candidates": [DOG]}, {"id": "b", "candidates": [CAT]}]
CLEAN = {
    "brackets": f"{DOG}\n\n{CAT}\n".replace(" (VP", "\n   (VP"),
    "conllu": f"# sent_id = a\n{SHE}\n# sent_id = b\n{CAFE}\n",
    "jsonl": "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in SENTENCES),
    "json": json.dumps({"sentences": SENTENCES}, ensure_ascii=False, indent=1) + "\n",
}
SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be with a mark": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "utf-16-le with none": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "doubled blank lines": lambda text: ("\n" + text.replace("\n\n", "\n\n \n\n")).encode(),
    "double spacing": lambda text: text.replace("\n", "\n\n").encode(),
    "title": lambda text: f"Parser output (run 2)\n{text}".encode(),
    "numbered title": lambda text: f"2024 results\n\n{text}".encode(),
    "log line": lambda text: f"[main] INFO Loading model ... done [0.5 sec].\n{text}".encode(),
    "code fence": lambda text: f"```\n{text}```\n".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "joined gzip": lambda text: gzip.compress(text[:9].encode()) + gzip.compress(text[9:].encode()),
    "xz of utf-16": lambda text: lzma.compress(text.encode("utf-16"), preset=0),
    "bzip2": lambda text: bz2.compress(text.encode()),
}


def content(sentences):
    return [(each.id, [candidate.tree for candidate in each.candidates]) for each in sentences]


class Trickle(io.RawIOBase):
    def __init__(self, data):
        self.data = io.BytesIO(data)

    def read(self, size):
        return self.data.read(1)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", CLEAN)
def test_any_file_reads_as_the_clean_one(name, saved):
    clean = read(CLEAN[name])
    assert [len(sentence.candidates[0].tree) > 1 for sentence in clean] == [True, True]
    data = SAVED[saved](CLEAN[name])
    assert content(read(data)) == content(clean)
    assert content(read_stream(Trickle(data))) == content(clean)


def test_joined_files_have_a_mark_each():
    assert outcomes(f"\ufeff{SHE}\n\ufeff{CAFE}\n") == ["She runs", "Cafés close"]


def test_another_code_page_is_not_taken_for_windows_1252():
    data = f"(NP (NN ДЖЮЯ))\n{DOG}".encode("cp1251")
    assert outcomes(data) == ["bad-character", "The dog barks ."]
    assert "line 1, column 9: this is neither" in read(data)[0].candidates[0].error.message


def test_guesses_are_said_aloud(caplog):
    read(f"My trees\n{DOG}\n{CAT}".encode("cp1252"))
    assert "line 3 is not UTF-8" in caplog.text
    assert "line 1 is no part of a parse" in caplog.text


@pytest.mark.parametrize(
    ("data", "code", "words"),
    [
        (b"", "empty-input", "empty"),
        (b" \n\n", "empty-input", "empty"),
        (b"The dog barks.\n(see above) It does.\n", "unknown-format", "set the format to `text`"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "unknown-format", "line 1"),
        (gzip.compress(DOG.encode(), mtime=0)[:-9], "bad-compression", "cut short"),
        (b"\xfd7zXZ\0" + b"junk" * 9, "bad-compression", "damaged"),
        (f"{DOG}\n{DOG}".encode("utf-16")[:-1], "bad-encoding", "line 2"),
    ],
)
def test_a_fault_of_the_whole_input_is_named(data, code, words):
    with pytest.raises(ParsegradeError, match=words) as caught:
        read(data)
    assert caught.value.code == code


def test_an_archive_is_refused_and_not_searched_for_trees():
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("trees.mrg", f"\n{DOG}\n")
    with pytest.raises(ParsegradeError, match="zip archive"):
        read(data.getvalue())


def test_lines_break_only_at_line_ends_and_may_span_chunks(tmp_path):
    lines = ["a\u2028b\x85c\x0cd", "", "é" * 100_000, "end"]
    path = tmp_path / "text.gz"
    path.write_bytes(gzip.compress("\r\n".join(lines).encode()))
    assert list(read_lines(path)) == lines


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ParsegradeError, match=r"absent\.mrg: No such file"):
        list(read_path(tmp_path / "absent.mrg"))


def test_plain_text_is_read_only_when_asked_for():
    sentences = read(" The dog barks. \n\nIt runs.", format="text")
    assert [(each.text, each.candidates) for each in sentences] == [
        ("The dog barks.", ()),
        ("It runs.", ()),
    ]


@pytest.mark.parametrize(("name", "code"), [("conllu", "empty-input"), ("xml", "unknown-format")])
def test_a_wrong_format_is_an_error(name, code):
    with pytest.raises(ParsegradeError) as caught:
        read(DOG, format=name)
    assert caught.value.code == code
