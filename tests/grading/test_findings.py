import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parsegrade import Options
from parsegrade.evaluation.edits import attach, take_fix
from parsegrade.formats import brackets, conll
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.findings.wording import name, quote
from parsegrade.syntax.schemes.conversion import from_ud
from parsegrade.syntax.spans import label_chains
from parsegrade.syntax.trees import ROOT
from tests.grading import samples
from tests.grading.samples import PAIRS, conllu, grade
from tests.strategies import constituency_trees, dependency_trees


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


@settings(max_examples=60)
@given(dependency_trees(), st.sampled_from(["ud", "spacy", "stanford"]))
def test_each_fix_gives_a_tree_and_all_together_the_repaired_one(assessor, tree, scheme):
    parse = conll.write_tree(from_ud(tree, scheme))
    graded = grade(assessor, parse, Options(repair=True, scheme=scheme))
    for finding in (each for each in graded.findings if each.edits):
        assert conll.read_tree(take_fix(parse, finding, graded)).heads.count(ROOT) == 1
        first, moves = (
            finding.edits[0],
            [e.head != graded.words[e.word - 1].head for e in finding.edits],
        )
        assert finding.suggestion.model_dump(exclude={"tag"}) == first.model_dump()
        assert not (finding.code == "wrong-label" and any(moves))
        assert any(moves) or not finding.code.endswith("-attachment")
    if graded.repaired:
        edits = [(e.word, e.head, e.deprel) for each in graded.findings for e in each.edits]
        assert conll.read_tree(attach(parse, edits)) == conll.read_tree(graded.repaired.parse)
    assert [each.minor for each in graded.findings] == sorted(f.minor for f in graded.findings)


@settings(max_examples=60)
@given(constituency_trees())
def test_a_fix_of_brackets_says_what_to_remove_and_to_add(assessor, tree):
    parse = together = brackets.write_tree(tree)
    graded = grade(assessor, parse, Options(repair=True))
    for finding in (each for each in graded.findings if each.remove or each.add):
        assert read_candidate(take_fix(parse, finding, graded)).tree
        together = take_fix(together, finding, graded)
    if graded.repaired:
        trees = map(brackets.read_tree, (together, graded.repaired.parse))
        assert sorted(label_chains(next(trees))) == sorted(label_chains(next(trees)))


@pytest.mark.parametrize("wrong", [wrong for _, wrong in PAIRS])
def test_evidence_compares_the_parse_with_the_fix(assessor, wrong):
    evidence = " ".join(grade(assessor, wrong).findings[0].evidence)
    assert re.search("the critic gives .*the fix", evidence)
    assert "->" not in evidence


@pytest.mark.parametrize(
    ("cause", "arcs"),
    [
        (
            "'cook' has 2 subjects, 'rice' and 'you'",
            "I/PRON/2/nsubj bought/VERB/0/ROOT rice/NOUN/6/nsubj could/AUX/6/aux you/PRON/6/nsubj "
            "cook/VERB/2/ccomp it/PRON/6/dobj",
        ),
        (
            "'raised' has 2 direct objects",
            "What/PRON/4/obj she/PRON/3/nsubj said/VERB/1/acl:relcl raised/VERB/0/root "
            "doubts/NOUN/4/obj",
        ),
        ("'tea' is labelled as the root", "She/PRON/2/nsubj likes/VERB/0/root tea/NOUN/2/root"),
    ],
)
def test_what_is_impossible_in_the_users_scheme_is_always_a_finding(assessor, cause, arcs):
    graded = grade(assessor, conllu(arcs))
    assert graded.findings[0].message.startswith(cause)
    assert (graded.findings[0].p_error, graded.p_correct) == (1, 0)
    assert graded.verdict != "accept"


def test_an_outer_subject_is_no_second_subject(assessor):
    arcs = (
        "The/DET/2/det trouble/NOUN/6/nsubj is/AUX/6/cop that/SCONJ/6/mark we/PRON/6/nsubj "
        "left/VERB/0/root ./PUNCT/6/punct"
    )
    assert grade(assessor, conllu(arcs)).findings == []


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (  # A subject and its verb as a compound.
            "The/DET/2/det baby/NOUN/3/nsubj sleeps/VERB/0/root and/CCONJ/5/cc dreams/VERB/3/conj",
            "The/DET/3/det baby/NOUN/3/compound sleeps/NOUN/0/root and/CCONJ/5/cc "
            "dreams/NOUN/3/conj",
        ),
        (  # The main verb as a relative clause.
            "The/DET/2/det mayor/NOUN/3/nsubj thanked/VERB/0/root us/PRON/3/obj ./PUNCT/3/punct",
            "The/DET/2/det mayor/NOUN/0/root thanked/VERB/2/acl us/PRON/3/obj ./PUNCT/2/punct",
        ),
        (  # A clause as one name.
            "(S (NP (NNP Ida)) (VP (VBD visited) (NP (NNP Rome))))",
            "(NP (NNP Ida) (NNP visited) (NNP Rome))",
        ),
        (  # An order as a noun phrase.
            "(S (VP (VB Book) (NP (DT a) (NN table)) (PP (IN for) (NP (PRP us)))) (. .))",
            "(FRAG (NP (NN Book)) (NP (DT a) (NN table)) (PP (IN for) (NP (PRP us))) (. .))",
        ),
    ],
)
def test_kinds_of_parse_that_people_report(assessor, right, wrong):
    right, wrong = (grade(assessor, p if p[0] == "(" else conllu(p)) for p in (right, wrong))
    assert wrong.grade < right.grade
    assert [any(not f.minor for f in each.findings) for each in (right, wrong)] == [False, True]


def test_a_doubt_that_changes_no_conjunct_is_minor(assessor):
    arcs = "She/PRON/2/nsubj likes/VERB/0/root tea/NOUN/2/obj ./PUNCT/1/punct"
    assert [(f.code, f.minor) for f in grade(assessor, conllu(arcs)).findings] == [
        ("punctuation", True)
    ]
    assert not grade(assessor, samples.WRONG_ARCS).findings[0].minor


def test_words_are_told_apart_and_quoted_as_their_script_writes_them():
    forms = ("He", "said", "she", "said", "so")
    assert [name(forms, word) for word in (0, 3)] == ["'He'", "the second 'said'"]
    assert quote(("新しい", "本", "を", "Ann", "が"), 0, 5) == "'新しい本を Ann が'"
