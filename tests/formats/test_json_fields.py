import json
from datetime import date

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.objects import as_sentences
from parsegrade.syntax.sentences import Query
from tests.formats.samples import DOG, SHE, only, read


def sentence(**fields):
    (found,) = as_sentences({"candidates": [DOG]} | fields)
    return found


def test_a_record_is_joined_to_its_document():
    queries = [{"id": "t", "words": [2, 3]}, {"chars": [[0, 3]]}]
    record = {"doc_id": 7, "meta": {"a": [1.5, None]}, "start_char": 9, "queries": queries}
    for given in {"text": "Go."}, {"candidates": [DOG]}, {"candidates": [DOG[:-1]]}:
        (found,) = read({"sentences": [record | given]})
        assert (found.doc_id, found.meta, found.start_char) == ("7", {"a": [1.5, None]}, 9)
        assert found.queries == (Query("t", words=(2, 3)), Query(chars=((0, 3),)))
        assert found.warnings == ()


def test_meta_is_made_storable_and_says_so():
    found = sentence(meta={"a\0": ["\ud800", float("nan")], 1: date(2020, 1, 2)})
    assert found.meta == {"a\ufffd": ["\ufffd", None], "1": "2020-01-02"}
    assert [warning.code for warning in found.warnings] == ["meta-changed"]


@pytest.mark.parametrize(
    ("inner", "cause"),
    [("x" * 16_384, "16,384 bytes"), (json.loads("[" * 20 + "]" * 20), "20 lev")],
    ids=["size", "depth"],
)
def test_meta_has_limits(inner, cause):
    with pytest.raises(ParsegradeError, match=cause):
        sentence(meta={"a": inner})


@pytest.mark.parametrize("field", [{"meta": "note"}, {"doc_id": []}, {"start_char": -1}])
def test_a_field_of_another_type_fails_nothing(field):
    found = sentence(**field)
    assert found.candidates[0].tree
    assert [warning.code for warning in found.warnings] == ["field-ignored"]


@pytest.mark.parametrize(
    "query",
    [
        *[7, {}, {"id": [], "words": [1]}, {"words": [1], "chars": [[0, 1]]}],
        *[{"words": words} for words in ([], [0], ["1"], [True], [1e400], 3, [1] * 401)],
        *[{"chars": chars} for chars in ([0, 3], [[3, 3]], [[0]], [[-1, 2]])],
    ],
)
def test_a_malformed_query_fails_nothing_else(query):
    bad, good = sentence(queries=[query, {"words": [1]}]).queries
    assert (bad.error.code, good) == ("bad-query", Query(words=(1,)))
    assert "query 1" in bad.error.message


def test_newdoc_holds_until_the_next():
    text = f"{SHE}\n# newdoc id = a\n{SHE}\n{SHE}\n# newdoc\n{SHE}"
    assert [each.doc_id for each in read(text)] == [None, "a", "a", None]


def test_no_candidate_can_pass_for_parsegrades_own():
    assert only(DOG, source="parsegrade").source == "sent:parsegrade"
    assert only({"parse": DOG, "source": "Parsegrade"}).source == "sent:Parsegrade"
