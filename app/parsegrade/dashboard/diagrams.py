"""A graded candidate made ready for the eye: its tree, with doubts and differences marked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from parsegrade.dashboard.differences import counterparts, describe, only_in, retagged
from parsegrade.dashboard.drawing import Drawing, draw
from parsegrade.formats.limits import TRUSTED
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.results import Finding, GradedCandidate
from parsegrade.syntax.trees import ConstituencyTree, Constituent, DependencyTree, Tree

DOUBTFUL = 0.5
"""From this chance of error up, an attachment is marked even if no finding explains it."""

_LONGEST_PASSAGE = 10  # marking whole clauses would leave little unmarked
_STOPS = frozenset(".,;:?!")


@dataclass(frozen=True)
class Mark:
    """What to say of one attachment. Findings are numbered from 1."""

    description: str
    differs: bool
    p_error: float | None = None
    finding: int | None = None
    minor: bool = False

    @property
    def doubtful(self) -> bool:
        return self.finding is not None or (self.p_error or 0) >= DOUBTFUL


@dataclass(frozen=True)
class Diagram:
    drawing: Drawing
    marks: list[Mark]


@dataclass(frozen=True)
class Changes:
    """The attachments and tags that a tree has and another lacks, and the reverse."""

    added: list[str]
    removed: list[str]


def tree_of(candidate: GradedCandidate | None) -> Tree | None:
    if candidate is None or not candidate.words:
        return None
    words = candidate.words
    forms, tags = tuple(word.form for word in words), tuple(word.tag for word in words)
    if candidate.kind == "dependency":
        heads = tuple((word.head or 0) - 1 for word in words)
        return DependencyTree(forms, tags, heads, tuple(word.deprel or "_" for word in words))
    phrases = (Constituent(each.label, each.start, each.end) for each in candidate.constituents)
    return ConstituencyTree(forms, tags, tuple(phrases))


def tree_in(parse: str) -> Tree | None:
    """With the tags that a result shows: the language's own, if there are no universal ones."""
    tree = read_candidate(parse, limits=TRUSTED).tree
    if isinstance(tree, DependencyTree) and set(tree.tags) == {"_"}:
        return replace(tree, tags=tree.xpos)
    return tree


def changes(tree: Tree | None, other: Tree | None) -> Changes | None:
    """None if the two cannot be compared."""
    if tree is None or other is None or tree.kind != other.kind:
        return None
    return Changes(
        [describe(tree, index) for index in only_in(tree, other)] + retagged(tree, other),
        [describe(other, index) for index in only_in(other, tree)] + retagged(other, tree),
    )


def ranked_findings(candidate: GradedCandidate) -> list[tuple[int, Finding]]:
    """Each with its index, in the order in which they are numbered: the minor ones last."""
    return sorted(enumerate(candidate.findings), key=lambda pair: pair[1].minor)


def diagram(tree: Tree, *, against: Tree | None, grades: GradedCandidate | None = None) -> Diagram:
    """`grades` are those of this tree, or of one that it was edited from."""
    drawing = draw(tree)
    different = set(only_in(tree, against)) if against and against.kind == tree.kind else set()
    marks = [Mark(describe(tree, at), at in different) for at in range(len(drawing.attachments))]
    if grades and (graded_tree := tree_of(grades)):
        graded = grades.words if tree.kind == "dependency" else grades.constituents
        findings: dict[int | None, tuple[int | None, bool]] = {}
        for number, (_, finding) in enumerate(ranked_findings(grades), 1):
            for index in finding.attachments:
                findings.setdefault(index, (number, finding.minor))
        for at, same in enumerate(counterparts(tree, graded_tree)):
            if same is not None:
                found = findings.get(same, (None, False))
                marks[at] = Mark(
                    marks[at].description, at in different, graded[same].p_error, *found
                )
    return Diagram(drawing, marks)


def passages(candidate: GradedCandidate, text: str) -> list[tuple[str, int | None]]:
    """The sentence in runs of words, each with the number of the narrowest finding over it.

    A run starts with the space before it, if it has one.
    """
    numbers: list[int | None] = [None] * len(candidate.words)
    numbered = enumerate((finding for _, finding in ranked_findings(candidate)), 1)
    for number, finding in sorted(numbered, key=lambda pair: pair[1].start - pair[1].end):
        if not finding.minor and (size := finding.end - finding.start) <= _LONGEST_PASSAGE:
            numbers[finding.start : finding.end] = [number] * size
    spaced = _spaced([word.form for word in candidate.words], text)
    runs = groupby(zip(spaced, numbers, strict=False), key=lambda pair: pair[1])
    return [("".join(form for form, _ in run), number) for number, run in runs]


def _spaced(forms: list[str], text: str) -> Iterator[str]:
    """Each word after a space, unless it is a stop or `text` joins it to the word before."""
    position = 0
    for form in forms:
        found = text.find(form, position, position + len(form) + 8)
        yield form if found == position or form in _STOPS else f" {form}"
        position = position if found < 0 else found + len(form)
