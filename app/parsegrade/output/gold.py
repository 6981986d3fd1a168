"""Reviewers' trees as a treebank."""

from collections.abc import Iterable, Iterator
from itertools import repeat

from parsegrade.grading.records import Result
from parsegrade.output.conllu import origin, with_attributes, with_comments
from parsegrade.output.writers import one_line
from parsegrade.syntax.trees import Kind


def write_gold(results: Iterable[Result], kind: Kind) -> Iterator[str]:
    """The reviews of this kind of tree, as CoNLL-U or brackets. Other results are passed over."""
    doc_id = None
    for result in results:
        if not (result.review and result.best_candidate and result.best_candidate.kind == kind):
            continue
        if kind == "constituency":
            yield one_line(result.review.parse)
        else:
            lines = with_attributes(result.review.parse, repeat([]))
            yield with_comments(lines, origin(result, doc_id))
        doc_id = result.doc_id
