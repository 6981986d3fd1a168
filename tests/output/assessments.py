"""Assessments with chosen grades."""

from parsegrade.formats.reading import read_candidate
from parsegrade.grading.results import Assessment, Finding, GradedCandidate, Problem, Word


def graded(parse, grade=90.0, **fields):
    candidate = read_candidate(parse)
    tree = candidate.tree
    if tree is None:
        error = Problem(code=candidate.error.code, message=candidate.error.message)
        return GradedCandidate(parse=parse, verdict="invalid", error=error)
    words = [Word(id=at + 1, form=form, tag=tree.tags[at]) for at, form in enumerate(tree.forms)]
    if tree.kind == "dependency":
        for word, head, deprel in zip(words, tree.heads, tree.deprels, strict=True):
            word.head, word.deprel, word.p_error = head + 1, deprel, word.id / 8
    return GradedCandidate(
        parse=parse,
        kind=tree.kind,
        grade=grade,
        p_correct=0.5,
        verdict="review",
        words=words,
        **fields,
    )


def assessed(*candidates, text="Some text", sentence_id=None):
    valid = [at for at, candidate in enumerate(candidates) if candidate.error is None]
    best = max(valid, key=lambda at: candidates[at].grade, default=None)
    return Assessment(
        sentence_id=sentence_id, text=text, model="m", best=best, candidates=list(candidates)
    )


def finding(code, p_error, message="Wrong"):
    return Finding(code=code, start=0, end=1, p_error=p_error, message=message, attachments=[0])
