import json
from dataclasses import replace

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.reading import read_candidate
from parsegrade.formats.wire import dump_sentence, load_sentence
from parsegrade.syntax.sentences import Query, Sentence
from tests.formats.samples import DOG, SHE


def test_nothing_is_lost():
    sound = (read_candidate(DOG, source="a", score=-1.5), replace(read_candidate(SHE), scheme="ud"))
    broken = read_candidate(DOG[:-1])
    stored = json.dumps(dump_sentence(Sentence((*sound, broken), "q1", "Text")))
    loaded = load_sentence(json.loads(stored))
    assert (loaded.id, loaded.text, loaded.candidates[:2]) == ("q1", "Text", sound)
    assert (loaded.candidates[2].parse, loaded.candidates[2].tree) == (broken.parse, None)
    assert loaded.candidates[2].error.args == broken.error.args


def test_what_joins_a_sentence_to_its_document_travels():
    error = ParsegradeError("bad-query", "why")
    queries = (Query("a", (1, 2)), Query(chars=((0, 2),)), Query(error=error))
    candidate = replace(read_candidate(SHE), scheme="ud", rival_scheme="ud1")
    sent = Sentence((candidate,), "s", "Go", "d", {"a": [1]}, 0, queries, (error,))
    assert repr(load_sentence(json.loads(json.dumps(dump_sentence(sent))))) == repr(sent)


def test_the_first_releases_sentences_load():
    fields = {"kind": "constituency", "error": None, "source": None, "score": None, "scheme": None}
    stored = {"version": 1, "id": "a", "text": None, "candidates": [{"parse": DOG} | fields]}
    assert load_sentence(stored) == Sentence((read_candidate(DOG),), "a")


@pytest.mark.parametrize(
    ("change", "message"), [({"version": 2}, "has version 2"), ({"candidates": [{}]}, "damaged")]
)
def test_a_newer_or_damaged_sentence_is_refused(change, message):
    with pytest.raises(ParsegradeError, match=message):
        load_sentence(dump_sentence(Sentence(text="Go.")) | change)
