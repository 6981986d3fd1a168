"""The changes that a reviewer makes to a parse. Each takes its text and gives the new text."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from parsegrade.errors import ParsegradeError
from parsegrade.formats import brackets, conll
from parsegrade.formats.decoding import split_lines
from parsegrade.grading.results import (
    Bracket,
    Edit,
    Finding,
    GradedCandidate,
    GradedConstituent,
    Suggestion,
)
from parsegrade.syntax.bracketing import crosses
from parsegrade.syntax.schemes.tags import plain_tags
from parsegrade.syntax.trees import Constituent


def attach(parse: str, arcs: Iterable[tuple[int, int | None, str | None]]) -> str:
    """Each arc is a word's id, its head's id and its label; None keeps what it has."""
    tree = conll.read_tree(parse)
    heads, deprels = list(tree.heads), list(tree.deprels)
    for word, head, deprel in arcs:
        if not (1 <= word <= len(tree) and 0 <= (head or 0) <= len(tree)):
            raise ParsegradeError("bad-review", f"The sentence has only {len(tree)} words.")
        heads[word - 1] = heads[word - 1] if head is None else head - 1
        deprels[word - 1] = deprel or deprels[word - 1]
    changed = conll.rewrite(parse, replace(tree, heads=tuple(heads), deprels=tuple(deprels)))
    try:
        conll.read_tree(changed)
    except ParsegradeError as error:
        raise ParsegradeError("bad-review", f"That would not be a tree: {error}.") from None
    return changed


def take_fix(parse: str, finding: Finding, graded: GradedCandidate) -> str:
    """`parse` is the graded one, or an edit of it. All the finding's changes are made together."""
    # A result from the first release has only the main change, as its `suggestion`.
    main = finding.suggestion or Suggestion()
    if graded.kind == "dependency":
        edits: Sequence[Edit | Suggestion] = finding.edits or [main]
        moved = attach(parse, ((each.word, each.head, each.deprel) for each in edits if each.word))
        return _retag(moved, main.word, main.tag) if main.word and main.tag else moved
    removed, added = _phrases(finding.remove), _phrases(finding.add)
    if not (removed or added) and main.label and main.start is not None and main.end:
        removed = _phrases(graded.constituents[at] for at in finding.attachments)
        added = [Constituent(main.label, main.start, main.end)]
    return rebracket(parse, removed, added, {main.word: main.tag} if main.word and main.tag else {})


def rebracket(
    parse: str, removed: list[Constituent], added: list[Constituent], tags: dict[int, str]
) -> str:
    """`tags` are new ones, by word id. A change that has been made already is not made again."""
    tree = brackets.read_tree(parse)
    phrases, gone = list(tree.constituents), [p for p in removed if p in tree.constituents]
    for new in (phrase for phrase in added if phrase not in tree.constituents):
        relabelled = next((old for old in gone if old[1:] == new[1:]), None)
        if relabelled:  # it keeps its place in a chain of phrases over the same words
            phrases[phrases.index(relabelled)] = new
            gone.remove(relabelled)
        else:
            phrases.insert(0 if new.label.startswith("S") else len(phrases), new)
    for old in gone:
        if old in phrases:
            phrases.remove(old)
    if any(crosses(new[1:], other[1:]) for new in added for other in phrases):
        raise ParsegradeError("bad-review", "That fix would cross another phrase of this tree.")
    phrases.sort(key=lambda phrase: (phrase.start, -phrase.end))
    retagged = tuple(tags.get(word, tag) for word, tag in enumerate(tree.tags, 1))
    return brackets.write_tree(replace(tree, tags=retagged, constituents=tuple(phrases)))


def _retag(conllu: str, word: int, tag: str) -> str:
    """`tag` is universal, so a parse that has other tags in that column keeps them."""
    tree = conll.read_tree(conllu)
    if plain_tags(tree) != tree.tags:
        return conllu
    lines = split_lines(conllu)
    row = [row for row in conll.read_rows(lines) if row.is_word][word - 1]
    row.cells[conll.UPOS] = tag
    lines[row.offset] = "\t".join(row.cells)
    return "\n".join(lines)


def _phrases(given: Iterable[Bracket | GradedConstituent]) -> list[Constituent]:
    return [Constituent(each.label, each.start, each.end) for each in given]
