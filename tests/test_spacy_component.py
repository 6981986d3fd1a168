import pickle
from importlib.util import find_spec

import pytest

from parsegrade.errors import ParsegradeError
from tests.needs import require

require(find_spec("spacy") is not None, "spaCy is not installed")

import spacy  # noqa: E402
from spacy.tokens import Doc, DocBin  # noqa: E402

import parsegrade.spacy_component  # noqa: E402, F401


@pytest.fixture(scope="module")
def nlp():
    nlp = spacy.blank("en")
    nlp.add_pipe("parsegrade")
    return nlp


def parsed(nlp):
    """Two sentences and a blank one. The second has a blank token, and its subject is wrong."""
    rows = [
        ("Dogs", "NOUN", 1, "nsubj"),
        ("bark", "VERB", 1, "ROOT"),
        ("\n", "SPACE", 2, "ROOT"),
        ("She", "PRON", 7, "det"),
        (" ", "SPACE", 3, "dep"),
        ("sat", "VERB", 5, "ROOT"),
        ("on", "ADP", 5, "prep"),
        ("it", "PRON", 6, "pobj"),
    ]
    words, pos, heads, deps = map(list, zip(*rows, strict=True))
    return Doc(nlp.vocab, words=words, pos=pos, heads=heads, deps=deps)


def test_sentences_and_tokens_get_the_assessors_grades(nlp, assessor):
    doc = nlp(parsed(nlp))
    first, second = (each.candidates[0] for each in assessor.assess(doc))
    assert [each._.grade for each in doc.sents] == [first.grade, None, second.grade]
    assert [each._.verdict for each in doc.sents] == [first.verdict, None, second.verdict]
    assert [token._.p_error for token in doc if not token.is_space] == [
        word.p_error for word in first.words + second.words
    ]
    assert doc[4]._.p_error is None


def test_findings_count_the_docs_tokens(nlp, assessor):
    doc = nlp(parsed(nlp))
    graded = assessor.assess(doc)[1].candidates[0]
    spans = [doc[each["start"] : each["end"]] for each in doc[3].sent._.findings]
    assert spans
    assert [span.text.split() for span in spans] == [
        [word.form for word in graded.words[each.start : each.end]] for each in graded.findings
    ]


def test_batched_docs_keep_their_grades_when_saved(nlp):
    graded = list(nlp.pipe([parsed(nlp), Doc(nlp.vocab), parsed(nlp)], batch_size=2))
    saved = DocBin(docs=graded, store_user_data=True).to_bytes()
    *_, loaded = DocBin().from_bytes(saved).get_docs(nlp.vocab)
    assert loaded[0].sent._.grade == pytest.approx(graded[0][0].sent._.grade, abs=0.5)


def test_the_component_can_be_sent_to_another_process(nlp):
    copy = pickle.loads(pickle.dumps(nlp.get_pipe("parsegrade")))
    assert copy(parsed(nlp))[0]._.p_error == nlp(parsed(nlp))[0]._.p_error


def test_an_unparsed_doc_is_refused(nlp):
    with pytest.raises(ParsegradeError, match="after the parser"):
        nlp("Dogs bark")


def test_a_matchs_confidence_is_that_of_the_same_query(nlp, assessor):
    words = ["She", "read", "the", "end", "of", "the", "book"]
    heads, deps = [1, 1, 3, 1, 1, 6, 4], ["nsubj", "ROOT", "det", "dobj", "prep", "det", "pobj"]
    doc = nlp(Doc(nlp.vocab, words=words, heads=heads, deps=deps))
    parse = assessor.assess(doc)[0].candidates[0].parse
    queries = [{"words": [1, 2, 4]}, {"words": [2, 7]}, {"words": [1, 2]}]
    answers = assessor.assess({"candidates": [parse], "queries": queries})[0].candidates[0].queries
    found = [doc._.parse_confidence([0, 1, 3]), doc._.parse_confidence([1, 6])]
    found.append(doc[:2]._.parse_confidence)
    assert found == pytest.approx([each.p_correct for each in answers], abs=0.01)
    assert found[0] > 0.5 > found[1]
