import json
import random
import re
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parsegrade.errors import ParsegradeError
from parsegrade.formats import brackets, conll
from parsegrade.formats.limits import LOCAL
from parsegrade.formats.reading import read_candidate
from parsegrade.formats.registry import FORMATS
from parsegrade.formats.wire import dump_sentence
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Constituent, DependencyTree
from tests.formats import forms as written
from tests.formats.samples import CAT, DOG, SHE, read
from tests.formats.test_conll import EXTRAS
from tests.formats.test_json import CORENLP, STANZA, TWO_SENTENCES

FORMS = st.from_regex(r"[a1é#_()\[\\/*~|\u00a0\u2028-]{1,3}( [a1(])?", fullmatch=True)
LOCATED = re.compile(r"line \d+|XML|sentence|empty|no sentences|gzip|xz")
DOCUMENTS = [
    {"sentences": [{"id": "a", "text": "b", "candidates": [{"parse": DOG, "score": -1}, SHE]}]},
    {"sentences": [CORENLP]},
    {"candidates": [{"parse": TWO_SENTENCES}]},
    {"result": SHE},
    [STANZA],
    TWO_SENTENCES,
]
FILES = [
    f"( {DOG})\n{CAT}\n".replace(" (VP", "\n  (VP"),
    f"2\tq\n-1.5\n{DOG}\n-2.5 -3\n{CAT}\n\n-1.0\t{DOG}\n",
    "(S~b~2~2 (NPB~a~1~1 a/DT ) b/NN )\n(NP (-LRB- () (-RRB- )))",
    f"{EXTRAS}\n{SHE}",
    "\n".join(map(json.dumps, DOCUMENTS[2:])),
]


@st.composite
def dependency_trees(draw):
    forms = draw(st.lists(FORMS, min_size=1, max_size=6))
    order = draw(st.permutations(range(len(forms))))
    heads = {word: draw(st.sampled_from([ROOT, *order[:at]])) for at, word in enumerate(order)}
    return DependencyTree(
        tuple(forms),
        tuple(draw(st.sampled_from(["NOUN", "_"])) for _ in forms),
        tuple(heads[word] for word in range(len(forms))),
        tuple(draw(st.sampled_from(["obj", "nmod:poss"])) for _ in forms),
    )


@st.composite
def constituency_trees(draw):
    forms = draw(st.lists(FORMS, min_size=1, max_size=6))

    def phrases(start, end):
        for label in draw(st.lists(st.sampled_from(["S", "NP"]), max_size=2)):
            yield Constituent(label, start, end)
        if end - start > 1:
            middle = draw(st.integers(start + 1, end - 1))
            yield from phrases(start, middle)
            yield from phrases(middle, end)

    tags = tuple(draw(st.sampled_from(["NN", "-LRB-", "PRP$", "."])) for _ in forms)
    return ConstituencyTree(tuple(forms), tags, tuple(phrases(0, len(forms))))


@settings(max_examples=60)
@given(st.lists(dependency_trees(), min_size=1, max_size=3))
def test_conll_written_then_read_is_the_same(trees):
    sentences = read("\n\n".join(map(conll.write_tree, trees)))
    assert [sentence.candidates[0].tree for sentence in sentences] == trees


@settings(max_examples=60)
@given(st.lists(constituency_trees(), min_size=1, max_size=3), st.sampled_from(["\n", " "]))
def test_brackets_written_then_read_are_the_same(trees, between):
    sentences = read(between.join(map(brackets.write_tree, trees)))
    assert [sentence.candidates[0].tree for sentence in sentences] == trees


def assert_results_or_located_error(data, name=None):
    try:
        sentences = read(data, format=name)
    except ParsegradeError as error:
        errors = [error]
    else:
        errors = [c.error for sentence in sentences for c in sentence.candidates if not c.tree]
        for sentence in sentences:
            stored = json.dumps(dump_sentence(sentence), ensure_ascii=False, allow_nan=False)
            assert not re.search(rb"(?<!\\)\\u0000", stored.encode())
            assert all(
                read_candidate(c.parse).tree == c.tree for c in sentence.candidates if c.tree
            )
    assert all(LOCATED.search(error.message) for error in errors)


@given(st.binary(max_size=60), st.sampled_from([None, *FORMATS]))
def test_arbitrary_bytes(data, name):
    assert_results_or_located_error(data, name)


def damaged(text, chance):
    data = bytearray(text.encode())
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        new = chance.choice(
            [b"", chance.randbytes(1), bytes([chance.choice(b'()\t\n\0 #01-."[{')])]
        )
        data[at : at + chance.choice([0, 1, 1, 9])] = new
    return bytes(data)


@pytest.mark.parametrize("text", FILES, ids=range(len(FILES)))
def test_damaged_files(text):
    chance = random.Random(0)
    for _ in range(400):
        assert_results_or_located_error(damaged(text, chance))


@pytest.mark.parametrize("form", written.FORMS)
def test_damaged_forms(form):
    chance, text = random.Random(0), written.sample(form)
    for _ in range(40):
        assert_results_or_located_error(damaged(text, chance))


def with_one_value_changed(value, chance):
    if isinstance(value, dict | list) and value and chance.random() < 0.85:
        copy = value.copy()
        key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
        copy[key] = with_one_value_changed(value[key], chance)
        return copy
    return chance.choice(
        [None, True, -1, 0, 2, 1e400, 10**30, "", "\0", "\ud800", "\n", [], [[]], {}]
    )


@pytest.mark.parametrize("document", DOCUMENTS)
def test_json_of_the_wrong_shape(document):
    chance = random.Random(0)
    for _ in range(300):
        assert_results_or_located_error(json.dumps(with_one_value_changed(document, chance)))


def calls_to_read(text):
    """Work, counted in calls so that the machine's load does not matter."""
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    sys.setprofile(count)
    try:
        read(text, limits=LOCAL)
    finally:
        sys.setprofile(None)
    return calls


@pytest.mark.parametrize(
    ("start", "repeated"),
    [
        *[(f"{DOG}\n", each) for each in ("(", ")", "(\n", "()", "(S (NN a)\n", "x\n", "1\tq\n")],
        *[(SHE, each) for each in ("#\n", "3\t\n", "\nx\n", "# text = a\n\n")],
        ('{"text": "a"}\n', "{\n"),
    ],
)
def test_work_is_linear(start, repeated):
    assert calls_to_read(start + repeated * 400) < 4.5 * calls_to_read(start + repeated * 100)
