from parsegrade.dashboard.diagrams import Changes, changes, diagram, passages, tree_of
from parsegrade.formats.brackets import read_tree
from parsegrade.grading.results import Finding, GradedCandidate, Word
from tests.trees import dependency


def graded(*findings):
    rows = [("Dogs", 2, "nsubj", 0.6), ("chase", 0, "root", 0.1), ("cats", 2, "obl", 0.3)]
    words = [
        Word(id=number, form=form, tag="X", head=head, deprel=deprel, p_error=p_error)
        for number, (form, head, deprel, p_error) in enumerate(rows, 1)
    ]
    return GradedCandidate(
        kind="dependency", parse="", verdict="reject", words=words, findings=list(findings)
    )


def finding(start, end, attachment):
    return Finding(code="x", start=start, end=end, p_error=1, message="", attachments=[attachment])


def test_an_attachment_is_doubtful_by_its_finding_or_its_chance_of_error():
    candidate = graded(finding(2, 3, 2))
    marks = diagram(tree_of(candidate), against=None, grades=candidate).marks
    assert [(mark.doubtful, mark.finding) for mark in marks] == [
        (True, None),
        (False, None),
        (True, 1),
    ]


def test_the_narrowest_finding_marks_a_word():
    candidate = graded(finding(2, 3, 2), finding(0, 3, 1))
    assert passages(candidate, "Dogs chase cats") == [("Dogs chase", 2), (" cats", 1)]


def test_the_sentence_keeps_the_spacing_of_its_text():
    assert passages(graded(), "Dogs  chasecats") == [("Dogs chasecats", None)]
    assert passages(graded(), "Some other text") == [(" Dogs chase cats", None)]


def test_a_changed_tag_is_a_difference():
    noun, verb = read_tree("(S (NN run))"), read_tree("(S (VB run))")
    assert changes(noun, verb) == Changes(["run/NN"], ["run/VB"])


def test_changed_arcs_are_listed_both_ways():
    other = dependency("Dogs/X/2/nsubj chase/X/0/root cats/X/2/obj")
    assert changes(tree_of(graded()), other) == Changes(["obl(chase, cats)"], ["obj(chase, cats)"])


def test_another_tokenisation_changes_only_the_words_that_it_splits():
    whole = dependency("e-mail/X/2/nsubj works/X/0/root well/X/2/advmod")
    split = dependency("e-/X/2/compound mail/X/3/nsubj works/X/0/root well/X/3/advmod")
    assert changes(whole, split).added == ["nsubj(works, e-mail)"]


def test_a_repeated_bracket_counts_as_a_difference():
    twice, once = read_tree("(NP (NP (NN tea)))"), read_tree("(NP (NN tea))")
    assert changes(twice, once) == Changes(["[NP tea]"], [])


def test_trees_of_two_kinds_are_not_compared():
    phrases, arcs = read_tree("(NP (NN tea))"), dependency("tea/NOUN/0/root")
    assert changes(phrases, arcs) is None
    assert not diagram(phrases, against=arcs).marks[0].differs
