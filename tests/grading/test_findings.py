import pytest

from tests.grading import samples
from tests.grading.samples import PAIRS, conllu, grade


@pytest.mark.parametrize(("right", "wrong"), PAIRS)
def test_a_misplaced_phrase_is_one_finding_with_its_cure(assessor, right, wrong):
    assert grade(assessor, right).findings == []
    (finding,) = grade(assessor, wrong).findings
    assert (finding.code, finding.start, finding.end) == ("pp-attachment", 4, 7)
    assert finding.message == "'of the book' is attached to 'read'; 'end' is likelier"
    assert finding.suggestion.head == 4
    assert finding.evidence


def test_findings_are_in_the_users_scheme(assessor):
    graded = grade(assessor, samples.WRONG_SPACY)
    suggestion = graded.findings[0].suggestion
    assert (graded.scheme, suggestion.word, suggestion.deprel) == ("spacy", 5, "prep")
    assert max(graded.words, key=lambda word: word.p_error).form == "of"


def test_a_mistake_that_breaks_several_brackets_is_one_finding(assessor):
    parse = (
        "(S (NP (PRP I)) (VP (VBD saw) (NP (NP (DT the) (NN top)) (PP (IN of) (NP (NP (DT the) "
        "(NN hill)) (ADVP (RB again)))))) (. .))"
    )
    (finding,) = grade(assessor, parse).findings
    assert finding.message == "'again' is attached to 'hill'; 'saw' is likelier"
    assert len(finding.attachments) >= 3


@pytest.mark.parametrize(
    ("code", "parse"),
    [
        ("wrong-label", conllu("She/PRON/2/nsubj likes/VERB/0/root tea/NOUN/2/advmod")),
        ("wrong-root", conllu("She/PRON/0/root likes/VERB/1/acl tea/NOUN/2/obj ./PUNCT/1/punct")),
        ("wrong-tag", conllu("She/PRON/3/nmod drinks/ADJ/3/amod tea/NOUN/0/root ./PUNCT/3/punct")),
        ("several-roots", conllu("She/PRON/0/root likes/VERB/0/root tea/NOUN/2/obj")),
        (
            "coordination",
            conllu(
                "I/PRON/2/nsubj like/VERB/0/root cats/NOUN/2/obj and/CCONJ/5/cc dogs/NOUN/2/conj"
            ),
        ),
        (
            "np-structure",
            conllu(
                "The/DET/2/det old/ADJ/3/amod man/NOUN/4/nsubj left/VERB/0/root ./PUNCT/4/punct"
            ),
        ),
        ("wrong-label", "(S (NP (PRP She)) (VP (VBZ likes) (PP (JJ green) (NN tea))) (. .))"),
        ("fallback-tree", "(S1 (S (PRP She) (VBZ likes) (NN tea) (. .)))"),
        ("fallback-tree", "(ROOT (X (XX She) (XX likes) (XX tea)))"),
    ],
)
def test_each_kind_of_mistake_has_its_code(assessor, code, parse):
    graded = grade(assessor, parse)
    assert code in [finding.code for finding in graded.findings]
    assert graded.verdict != "accept"
