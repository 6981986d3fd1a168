"""What the assessor said of each parse, beside what its gold tree says."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from parsegrade.evaluation.gold import Judged
from parsegrade.grading.assessor import Assessor
from parsegrade.grading.options import Options
from parsegrade.grading.parallel import AssessorPool
from parsegrade.grading.results import GradedCandidate
from parsegrade.syntax.accuracy import Match, match, wrong_attachments
from parsegrade.syntax.schemes.conversion import to_ud
from parsegrade.syntax.schemes.detection import as_treebank, assign_schemes
from parsegrade.syntax.schemes.labels import respelt
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import DependencyTree, Tree
from parsegrade.syntax.words import fold

_BATCH = 250


class Outcome(NamedTuple):
    """One parse, with `tree` and `gold` in one scheme.

    `wrong` and `p_error` have an entry for each attachment that is scored.
    """

    graded: GradedCandidate
    tree: Tree
    gold: Tree
    match: Match
    confidence: float | None
    wrong: NDArray[np.bool_]
    p_error: NDArray[np.float64]


@dataclass(frozen=True)
class Unscored:
    """A sentence that is in no measure, and why. `number` counts from 1."""

    number: int
    sentence_id: str | None
    code: str
    message: str


@dataclass(frozen=True)
class Outcomes:
    """The arrays have an entry a parse, but for `wrong` and `p_error`: an entry an attachment."""

    parses: Sequence[Outcome]
    unscored: Sequence[Unscored] = ()

    def __len__(self) -> int:
        return len(self.parses)

    def take(self, indexes: Iterable[int]) -> Self:
        """These parses, repeats included, as for a bootstrap."""
        return replace(self, parses=[self.parses[index] for index in indexes])

    def column(self, value: Callable[[Outcome], float | None]) -> NDArray[np.float64]:
        """A number for each parse; NaN where it has none."""
        return np.array([value(parse) for parse in self.parses], dtype=np.float64)

    @cached_property
    def f_score(self) -> NDArray[np.float64]:
        """The true LAS or bracket F1, 0-100."""
        return self.column(lambda parse: parse.match.f_score)

    @cached_property
    def grade(self) -> NDArray[np.float64]:
        return self.column(lambda parse: parse.graded.grade)

    @cached_property
    def p_correct(self) -> NDArray[np.float64]:
        return self.column(lambda parse: parse.graded.p_correct)

    @cached_property
    def accepted(self) -> NDArray[np.bool_]:
        return self.column(lambda parse: parse.graded.verdict == "accept") > 0

    @cached_property
    def correct(self) -> NDArray[np.bool_]:
        """Is the parse wholly right?"""
        return self.f_score >= 100

    @cached_property
    def wrong(self) -> NDArray[np.bool_]:
        return np.concatenate([parse.wrong for parse in self.parses])

    @cached_property
    def p_error(self) -> NDArray[np.float64]:
        return np.concatenate([parse.p_error for parse in self.parses])

    @property
    def accuracy(self) -> float:
        """LAS or bracket F1 of all the parses together."""
        return sum((parse.match for parse in self.parses), Match()).f_score


def judge(
    assessor: Assessor | AssessorPool,
    judged: Iterable[Judged],
    options: Options | None = None,
    *,
    best: bool = False,
    advance: Callable[[int], object] | None = None,
) -> Outcomes:
    """Grade the first candidate of each sentence, without its score, and compare it with gold.

    With `best`, grade every candidate with its score, and compare the one that is chosen.
    `advance` is told of each number of sentences done.
    """
    pairs = list(judged)
    sentences = assign_schemes(
        [pair.sentence for pair in pairs], options.scheme if options else None
    )
    golds = as_treebank([pair.gold for pair in pairs])
    starts = range(0, len(pairs), _BATCH)
    shown = [pair.sentence if best else _first_alone(pair.sentence) for pair in pairs]
    batches = ([each for each in shown[at : at + _BATCH] if each.candidates] for at in starts)
    pool = assessor if isinstance(assessor, AssessorPool) else AssessorPool(lambda: assessor, 1)
    pool.expect(shown)
    parses, unscored = [], []
    for start, assessments in zip(starts, map(iter, pool.assess(batches, options)), strict=True):
        batch = sentences[start : start + _BATCH]
        for index, sentence in enumerate(batch, start):
            gold = golds[index]
            if not sentence.candidates:
                unscored.append(Unscored(index + 1, sentence.id, "no-parse", "it has no candidate"))
                continue
            assessment = next(assessments)
            chosen = assessment.best or 0
            candidate, graded = sentence.candidates[chosen], assessment.candidates[chosen]
            if graded.error:
                unscored.append(Unscored(index + 1, sentence.id, "invalid", graded.error.message))
            elif reason := _mismatch(candidate.tree, pairs[index].gold):
                unscored.append(Unscored(index + 1, sentence.id, "gold-mismatch", reason))
            else:
                parses.append(_outcome(candidate, graded, gold))
        if advance:
            advance(len(batch))
    return Outcomes(parses, unscored)


def _first_alone(sentence: Sentence) -> Sentence:
    first = tuple(replace(candidate, score=None) for candidate in sentence.candidates[:1])
    return replace(sentence, candidates=first)


def _mismatch(tree: Tree | None, gold: Tree) -> str | None:
    if tree is None or tree.kind != gold.kind:
        return f"the gold tree is a {gold.kind} tree and the parse is not"
    if len(tree) != len(gold):
        return f"the parse has {len(tree)} words and the gold tree {len(gold)}"
    # Parsers respell quotes and the like, so only a different sentence is refused.
    differing = sum(fold(a) != fold(b) for a, b in zip(tree.forms, gold.forms, strict=True))
    if differing > len(gold) / 2:
        return f"the gold tree is of another sentence, which begins {' '.join(gold.forms[:6])!r}"
    return None


def _outcome(candidate: Candidate, graded: GradedCandidate, gold: Candidate) -> Outcome:
    tree, truth = candidate.tree, gold.tree
    assert tree is not None
    assert truth is not None
    order: Iterable[int] = range(len(graded.constituents or graded.words))
    p_errors: list[float | None] = [phrase.p_error for phrase in graded.constituents]
    if isinstance(tree, DependencyTree) and isinstance(truth, DependencyTree):
        p_errors = [word.p_error for word in graded.words]
        if candidate.scheme != gold.scheme:
            truth = to_ud(truth, gold.scheme).tree
            # What the parse's scheme cannot express is no mistake of the parser's.
            conversion = to_ud(tree, candidate.scheme, guide=truth)
            tree, order = conversion.tree, conversion.arc_of
        else:
            tree, truth = (respelt(each, gold.scheme) for each in (tree, truth))
    wrong = wrong_attachments(tree, truth)
    pairs = [
        (wrong[place], p_error)
        for place, p_error in zip(order, p_errors, strict=False)
        if wrong[place] is not None and p_error is not None
    ]
    flags, probabilities = np.array(pairs, dtype=np.float64).reshape(-1, 2).T
    return Outcome(
        graded, tree, truth, match(tree, truth), candidate.score, flags > 0, probabilities
    )
