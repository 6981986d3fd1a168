import gzip

import httpx
import pytest

from parsegrade.api.options import AssessOptions
from parsegrade.api.uploads import Upload, read_upload
from parsegrade.errors import ParsegradeError
from parsegrade.settings import Settings
from parsegrade.store.packing import inflate_sentences
from tests.api.bodies import BRACKETS, CONLLU


def form(*files, **fields):
    parts = [("file", (f"part{number}", data)) for number, data in enumerate(files, 1)]
    parts += [(name, (None, value)) for name, value in fields.items()]
    request = httpx.Request("POST", "http://127.0.0.1/assess", files=parts)
    return Upload(request.read(), request.headers["content-type"])


def read(upload, **limits):
    batches = read_upload(upload, AssessOptions(), Settings(batch_words=1, **limits)).batches
    return [inflate_sentences(batch.sentences) for batch in batches]


def test_a_text_field_is_read_like_a_file_and_a_blank_input_is_passed_over():
    assert len(read(form("", parses=BRACKETS + " " * 2**21))) == 1


@pytest.mark.parametrize(
    ("upload", "limits", "code", "cause"),
    [
        (form(BRACKETS, "Not a parse."), {}, "unknown-format", "'part2': line 1"),
        (form(BRACKETS, label="run"), {}, "bad-option", "label"),
        (form(""), {}, "empty-input", "no file"),
        (form(*[BRACKETS] * 1001), {}, "too-many-files", "1,000"),
        (form(BRACKETS, BRACKETS), {"max_sentences": 1}, "too-many-sentences", "1 sentences"),
        (
            form(*[gzip.compress(b" " * 900, mtime=0)] * 2),
            {"max_body_bytes": 1000},
            "body-too-large",
            "1,000",
        ),
    ],
)
def test_a_bad_form_is_refused(upload, limits, code, cause):
    with pytest.raises(ParsegradeError, match=cause) as raised:
        read(upload, **limits)
    assert raised.value.code == code


def test_a_form_cut_short_is_never_read_in_part():
    whole = form(BRACKETS, CONLLU)
    for length in range(len(whole.body) - len("--\r\n")):
        with pytest.raises(ParsegradeError):
            read(Upload(whole.body[:length], whole.content_type))


@pytest.mark.parametrize(
    ("declared", "actual", "guessed"),
    [
        ("koi8-r", "koi8_r", False),
        ("ISO-8859-1", "utf-8", False),
        ("binary", "utf-8", False),
        ("utf-8", "cp1251", True),
    ],
)
def test_a_declared_charset_is_used_unless_it_is_a_clients_wrong_default(declared, actual, guessed):
    words = ("Наша", "соседка", "купила", "свежие", "яблоки")
    body = f"(S {' '.join(f'(NN {word})' for word in words)})".encode(actual)
    sentences = [
        each for batch in read(Upload(body, f"text/plain; charset={declared}")) for each in batch
    ]
    assert [(s.candidates[0].forms, bool(s.warnings)) for s in sentences] == [(words, guessed)]
