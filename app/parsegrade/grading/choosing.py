"""The choice among one sentence's candidates."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from parsegrade.grading.reranker import Reranker
from parsegrade.grading.results import GradedCandidate
from parsegrade.grading.scored import ScoredParse
from parsegrade.syntax.trees import Kind


def choose(
    valid: Mapping[int, ScoredParse],
    graded: Sequence[GradedCandidate],
    rerankers: Mapping[Kind, Reranker],
) -> int | None:
    """The reranker chooses among comparable trees, and the grade among its choices."""
    if len(valid) < 2:
        return next(iter(valid), None)
    trusted = [index for index in valid if not graded[index].warnings]
    comparable: dict[tuple[Kind, tuple[str, ...]], list[int]] = defaultdict(list)
    for index in trusted or valid:
        comparable[valid[index].tree.kind, valid[index].tree.forms].append(index)
    finalists = []
    for (kind, _), indexes in comparable.items():
        if reranker := rerankers.get(kind):
            finalists.append(indexes[reranker.choose([valid[index] for index in indexes])])
        else:
            finalists += indexes
    return max(finalists, key=lambda index: (valid[index].grade, graded[index].parse))
