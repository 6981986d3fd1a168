import gzip
import json
import lzma
import tracemalloc

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.compression import decompress
from parsegrade.formats.limits import LOCAL, Limits
from parsegrade.formats.reading import read_bytes
from tests.formats.samples import DOG, SHE, only, outcomes, read, rows, word

LINE = json.dumps({"candidates": [DOG]})


def refusal(given, **options):
    with pytest.raises(ParsegradeError) as caught:
        read(given, **options)
    return caught.value.code


def test_size_is_bounded_before_and_after_decompression():
    data = f"{DOG}\n".encode() * 10
    exact, short = Limits(max_bytes=len(data)), Limits(max_bytes=len(data) - 1)
    for body in (data, gzip.compress(data)):
        assert len(read(body, limits=exact)) == 10
        assert refusal(body, limits=short) == "body-too-large"
        assert decompress(body, len(data)) == data


@pytest.mark.parametrize("compress", [gzip.compress, lambda data: lzma.compress(data, preset=0)])
def test_a_bomb_is_refused_unopened(compress):
    bomb = compress(bytes(2**23)) * 64
    tracemalloc.start()
    try:
        assert refusal(bomb, limits=Limits(max_bytes=2**20)) == "body-too-large"
        assert tracemalloc.get_traced_memory()[1] < 2**22
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (gzip.compress(b"", mtime=0) * 10_000, "too-many-members"),
        (DOG + "\n" * 5_000_000, "too-many-lines"),
        ("(S\n" * 200_000, "too-many-levels"),
        ("[" * 100_000, "bad-json"),
        ('{"a":' * 100_000, "bad-json"),
        ("[" + "[]," * 1_000_000 + "[]]", "too-many-values"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_input_that_is_all_structure_is_refused(body, code):
    assert refusal(body) == code


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda count: f"{DOG}\n" * count, None),
        (lambda count: f"{SHE}\n" * count, None),
        (lambda count: f"{LINE}\n" * count, None),
        (lambda count: f'{{"sentences": [{",".join([LINE] * count)}]}}', None),
        (lambda count: "Go.\n" * count, "text"),
    ],
)
def test_sentences_are_counted_before_any_is_read(make, name):
    options = {"format": name, "limits": Limits(max_sentences=3)}
    assert len(read(make(3), **options)) == 3
    with pytest.raises(ParsegradeError, match="more than 3 sentences"):
        next(read_bytes(make(4).encode(), **options))


def test_sentences_that_share_a_line_are_counted_too():
    assert refusal(DOG * 4, limits=Limits(max_sentences=3)) == "too-many-sentences"


@pytest.mark.parametrize(
    "make",
    [
        lambda count: {"sentences": [{"candidates": [DOG] * count}]},
        lambda count: f"-1.5\t{DOG}\n" * count,
        lambda count: f"{count}\tq\n" + f"-1.5\n{DOG}\n" * count,
    ],
)
def test_candidates_are_bounded_and_are_not_sentences(make):
    assert len(read(make(100), limits=Limits(max_sentences=1))[0].candidates) == 100
    assert refusal(make(101)) == "too-many-candidates"
    assert len(read(make(101), limits=LOCAL)[0].candidates) == 101


@pytest.mark.parametrize(
    "make",
    [
        lambda count: f"(S {'(NP (NN a))' * count})",
        lambda count: rows(*(word(number + 1, "a", number) for number in range(count))),
    ],
)
def test_a_tree_has_at_most_400_words(make):
    assert len(only(make(400)).tree) == 400
    assert only(make(401)).error.code == "too-many-words"
    assert only(make(10_000)).error.code == "too-many-words"


def test_a_body_cannot_be_filled_with_tiny_parses():
    body = gzip.compress(json.dumps([{"candidates": ["(A b)"] * 100}] * 13).encode())
    assert refusal(body, limits=Limits(max_bytes=12_800)) == "too-many-candidates"


def test_text_has_at_most_400_words():
    assert read("a " * 400, format="text")[0].candidates == ()
    assert only({"text": "a " * 401}).error.code == "too-many-words"


def test_a_tree_has_at_most_500_levels():
    def nested(depth):
        return "(NP " * depth + "(NN a)" + ")" * depth

    assert outcomes(f"{nested(500)}\n{nested(501)}\n{nested(100_000)}\n{'(' * 100_000}") == [
        "a",
        *["too-many-levels"] * 3,
    ]


def test_a_tree_cannot_grow_by_traces():
    assert only(f"(S (NN a) {'(-NONE- *)' * 5000})").error.code == "too-many-nodes"
