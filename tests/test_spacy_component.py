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
