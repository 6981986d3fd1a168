import json
from dataclasses import replace

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.reading import read_candidate
from parsegrade.formats.wire import dump_sentence, load_sentence
from parsegrade.syntax.sentences import Sentence
from tests.formats.samples import DOG, SHE


def test_nothing_is_lost():
    sound = (read_candidate(DOG, source="a", score=-1.5), replace(read_candidate(SHE), scheme="ud"))
    broken = read_candidate(DOG[:-1])
    stored = json.dumps(dump_sentence(Sentence((*sound, broken), "q1", "Text")))
    loaded = load_sentence(json.loads(stored))
    assert (loaded.id, loaded.text, loaded.candidates[:2]) == ("q1", "Text", sound)
    assert (loaded.candidates[2].parse, loaded.candidates[2].tree) == (broken.parse, None)
    assert loaded.candidates[2].error.args == broken.error.args


@pytest.mark.parametrize(
    ("change", "message"), [({"version": 2}, "has version 2"), ({"candidates": [{}]}, "damaged")]
)
def test_a_newer_or_damaged_sentence_is_refused(change, message):
    with pytest.raises(ParsegradeError, match=message):
        load_sentence(dump_sentence(Sentence(text="Go.")) | change)
