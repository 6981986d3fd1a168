"""Checking a reviewer's tree, and scoring a result against it."""

from parsegrade.errors import ParsegradeError
from parsegrade.formats.characters import quote
from parsegrade.formats.limits import TRUSTED, Limits
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.results import Assessment
from parsegrade.syntax.accuracy import Match, match
from parsegrade.syntax.trees import ROOT, DependencyTree, Tree
from parsegrade.syntax.words import plain


def check_correction(result: Assessment, parse: str | None, limits: Limits) -> tuple[str, Match]:
    """The right tree's text, and how the best candidate matches it. None says that it is right."""
    best = result.best_candidate
    tree = read_candidate(best.parse, limits=TRUSTED).tree if best else None
    if best is None or tree is None:
        raise ParsegradeError(
            "nothing-to-review", "This result has no valid parse. Mend it and grade it again."
        )
    if parse is None:
        return best.parse, match(tree, tree)
    gold = read_candidate(parse, limits=limits)
    if gold.tree is None:
        raise ParsegradeError("bad-review", f"This is not a tree: {gold.error}")
    if fault := find_mismatch(tree, gold.tree) or _extra_roots(tree, gold.tree):
        raise ParsegradeError("bad-review", fault)
    return gold.parse, match(tree, gold.tree)


def find_mismatch(tree: Tree, gold: Tree) -> str | None:
    """Why `gold` cannot be the right tree for the words of `tree`."""
    if tree.kind != gold.kind:
        return f"This is a {gold.kind} tree, and the parse is a {tree.kind} tree."
    for number, (form, given) in enumerate(zip(tree.forms, gold.forms, strict=False), 1):
        if plain(form) != plain(given):
            cause = f"word {number} is {quote(given)}, and in the parse {quote(form)}"
            return f"This tree is over other words: {cause}."
    if len(tree) != len(gold):
        return f"This tree is over other words: it has {len(gold)}, and the parse {len(tree)}."
    return None


def _extra_roots(tree: Tree, gold: Tree) -> str | None:
    if isinstance(tree, DependencyTree) and isinstance(gold, DependencyTree):
        roots = gold.children[ROOT]
        # A parse that came with several roots may really hold several sentences.
        if len(roots) > len(tree.children[ROOT]):
            words = ", ".join(f"{root + 1} ({quote(gold.forms[root])})" for root in roots[:5])
            return f"This is not a tree: words {words} are all roots. Give all but one a head."
    return None
