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


TEXTS = {
    "cp1251": "Вчера вечером наша соседка купила на рынке свежие яблоки и груши",
    "shift_jis": "昨日 の 夕方 、 隣 の 人 は 市場 で 新しい りんご と バナナ を 買い まし た 。",
    "gbk": "昨天 晚上 我们 的 邻居 在 市场 上 买 了 一些 新鲜 的 苹果 和 香蕉 。",
    "cp949": "어제 저녁에 우리 이웃은 시장에서 신선한 사과와 바나나를 샀다",
    "cp1252": "“ Où est le café ? ” à côté",
}


def flat(text):
    return f"(S {' '.join(f'(NN {form})' for form in text.split())})\n"


@pytest.mark.parametrize("charset", TEXTS)
def test_a_code_page_is_guessed_and_the_sentences_that_it_touches_say_so(charset):
    data = f"{DOG}\n{flat(TEXTS[charset])}".encode(charset)
    assert outcomes(data) == outcomes(data, charset=charset) == ["The dog barks .", TEXTS[charset]]
    plain, guessed = read(data)
    assert (plain.warnings, guessed.warnings[0].code) == ((), "encoding-guessed")
    assert "line 2 is not UTF-8" in guessed.warnings[0].message
    assert not read(data, charset=charset)[1].warnings


def test_a_file_that_is_part_utf8_keeps_that_part():
    data = flat(TEXTS["cp1251"]).encode() + CAT.encode("cp1252")
    assert outcomes(data) == [TEXTS["cp1251"], "A café closed ."]


@pytest.mark.parametrize(
    ("charset", "words"), [("utf-8", "line 2"), ("hex", "no known"), ("unicode_escape", "no known")]
)
def test_a_charset_that_cannot_be_right_is_refused(charset, words):
    with pytest.raises(ParsegradeError, match=words):
        read(f"{DOG}\n{CAT}".encode("cp1252"), charset=charset)


def test_a_title_is_logged(caplog):
    read(f"My trees\n{DOG}")
    assert "line 1 is no part of a parse" in caplog.text


@pytest.mark.parametrize(
    ("data", "code", "words"),
    [
        (b"", "empty-input", "empty"),
        (b" \n\n", "empty-input", "empty"),
        (b"The dog barks.\n(see above) It does.\n", "unknown-format", "set the format to `text`"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "unknown-format", "a binary file"),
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


@pytest.mark.parametrize(("name", "code"), [("conllu", "empty-input"), ("yaml", "unknown-format")])
def test_a_wrong_format_is_an_error(name, code):
    with pytest.raises(ParsegradeError) as caught:
        read(DOG, format=name)
    assert caught.value.code == code
