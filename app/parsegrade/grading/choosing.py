"""The choice among one sentence's candidates."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from parsegrade.grading.consensus import Pool
from parsegrade.grading.reranker import Reranker, is_k_best
from parsegrade.grading.results import Repair
from parsegrade.grading.scored import ScoredParse
from parsegrade.syntax.trees import Kind


def choose(parses: Mapping[int, ScoredParse], rerankers: Mapping[Kind, Reranker]) -> int | None:
    """Comparable trees are compared with each other, and the grade decides among the winners."""
    if len(parses) < 2:
        return next(iter(parses), None)
    finalists = [
        group[_best([parses[index] for index in group], rerankers)] for group in _comparable(parses)
    ]
    return max(
        finalists, key=lambda index: (parses[index].grade, parses[index].parse.candidate.parse)
    )


def consensus(parses: Mapping[int, ScoredParse], best: int) -> Repair:
    group = next(group for group in _comparable(parses) if best in group)
    return Pool([parses[index] for index in group]).consensus(group.index(best))


def _comparable(parses: Mapping[int, ScoredParse]) -> list[list[int]]:
    groups: dict[tuple[Kind, tuple[str, ...]], list[int]] = defaultdict(list)
    for index, parse in parses.items():
        groups[parse.tree.kind, parse.tree.forms].append(index)
    return list(groups.values())


def _best(rivals: Sequence[ScoredParse], rerankers: Mapping[Kind, Reranker]) -> int:
    """Different parsers' dependencies are pooled: a reranker would learn the parsers' styles."""
    kind, stages = rivals[0].tree.kind, rivals[0].judgement.combiner.stages
    if kind == "dependency" and "consensus" in stages and not is_k_best(rivals):
        totals = Pool(rivals).expected_right()
    elif reranker := rerankers.get(kind):
        totals = reranker.totals(rivals)
    else:
        totals = [rival.grade for rival in rivals]
    return max(range(len(rivals)), key=lambda n: (totals[n], rivals[n].parse.candidate.parse))
