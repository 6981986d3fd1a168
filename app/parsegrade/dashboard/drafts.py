"""A review in the making. The page's form carries the tree as text, so nothing is kept here."""

from contextlib import suppress
from dataclasses import dataclass

from starlette.datastructures import FormData

from parsegrade.dashboard.diagrams import tree_in
from parsegrade.dashboard.pages import text_of
from parsegrade.errors import ParsegradeError
from parsegrade.evaluation.corrections import find_mismatch
from parsegrade.evaluation.edits import attach, take_fix
from parsegrade.formats.limits import TRUSTED, Limits
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.results import Assessment, Finding, GradedCandidate
from parsegrade.syntax.trees import ConstituencyTree, Tree

_LINE = 72


@dataclass(frozen=True)
class ReviewDraft:
    """The reviewer's text, and its tree if that is one over the right words; else the `fault`."""

    text: str
    tree: Tree | None
    fault: str | None = None


def read_draft(text: str, best: GradedCandidate, limits: Limits = TRUSTED) -> ReviewDraft:
    """It may have several roots, as it must while the root is being changed."""
    read, graded = read_candidate(text, limits=limits), read_candidate(best.parse, limits=TRUSTED)
    if read.tree is None or graded.tree is None:
        return ReviewDraft(text, None, f"This is not a tree: {read.error or graded.error}")
    if fault := find_mismatch(graded.tree, read.tree):
        return ReviewDraft(text, None, fault)
    if isinstance(read.tree, ConstituencyTree) and "\n" not in read.parse.strip():
        return ReviewDraft(_indented(read.parse.strip()), read.tree)
    return ReviewDraft(read.parse, tree_in(read.parse))


def edit(form: FormData, result: Assessment, best: GradedCandidate, limits: Limits) -> ReviewDraft:
    """The draft after the change that the form asks for. One that is refused changes nothing."""
    rivals = {str(at): each.parse for at, each in enumerate(result.candidates)}
    taken = text_of(form, "take") or rivals.get(text_of(form, "pick"))
    draft = read_draft((taken or text_of(form, "parse")).replace("\r\n", "\n"), best, limits)
    if taken or draft.tree is None:
        return draft
    text, word, head = draft.text, text_of(form, "word"), text_of(form, "head")
    findings = {str(at): each for at, each in enumerate(best.findings)}
    try:
        if _is_number(word) and _is_number(head):
            text = attach(text, [(int(word), int(head), text_of(form, "deprel"))])
        if finding := findings.get(text_of(form, "fix")):
            text = take_fix(text, finding, best)
    except ParsegradeError as error:
        return ReviewDraft(draft.text, draft.tree, error.message)
    return read_draft(text, best, limits)


def has_fix(finding: Finding, draft: ReviewDraft, best: GradedCandidate) -> bool:
    """Whether the finding's fix can be made to the draft, and would change it."""
    with suppress(ParsegradeError):
        if draft.tree:
            return tree_in(take_fix(draft.text, finding, best)) not in (None, draft.tree)
    return False


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) < 9


def _indented(line: str) -> str:
    """Brackets on one line are hard to edit. Only spaces between brackets are changed."""
    if len(line) <= _LINE:
        return line
    pieces: list[str] = []
    depth, follows_phrase = 0, False
    for piece in line.split(" ("):
        is_phrase = ")" not in piece
        if pieces:
            pieces.append(f"\n{'  ' * min(depth, 40)}(" if is_phrase or follows_phrase else " (")
        depth += bool(pieces) + piece.count("(") - piece.count(")")
        follows_phrase = piece.count(")") > 1
        pieces.append(piece)
    return "".join(pieces)
