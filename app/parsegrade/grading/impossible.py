"""What no right tree has, in the scheme that it was sent in. Converting it to UD may mend that."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from parsegrade.grading.parses import Parse
from parsegrade.grading.scored import ScoredParse
from parsegrade.syntax.schemes.labels import SCHEMES, word_set
from parsegrade.syntax.trees import ROOT, DependencyTree

_AT_MOST_ONE = {
    "subjects": word_set("nsubj nsubjpass nsubj:pass csubj csubjpass csubj:pass"),
    "direct objects": word_set("obj dobj"),
}
_ROLE_OF = {label: role for role, labels in _AT_MOST_ONE.items() for label in labels}


class Clash(NamedTuple):
    """Words of the candidate's own tree, of which at least one has a wrong arc."""

    role: str
    """What `head` has too many of, or `root` for a word that has that label and a head."""
    head: int
    words: list[int]


def clashes(parse: Parse) -> list[Clash]:
    if not (parse.conversion and parse.candidate.scheme in SCHEMES):
        return []
    tree = parse.conversion.original
    arcs = enumerate(zip(tree.heads, tree.deprels, strict=True))
    found = [
        Clash("root", h, [n]) for n, (h, label) in arcs if h != ROOT and label.lower() == "root"
    ]
    # Other languages have clauses with two subjects or objects.
    return found + list(_doubled(tree)) if parse.is_english else found


def _doubled(tree: DependencyTree) -> Iterator[Clash]:
    filled: dict[tuple[str, int], list[int]] = {}
    for word, label in enumerate(tree.deprels):
        if label in _ROLE_OF and tree.heads[word] != ROOT:
            filled.setdefault((_ROLE_OF[label], tree.heads[word]), []).append(word)
    for (role, head), words in filled.items():
        # In "the trouble is that we left", UD gives "left" the subject of "is" as well.
        outer = (
            len(words) > 1
            and role == "subjects"
            and any(
                tree.deprels[word] == "cop" and words[0] < word < words[-1]
                for word in tree.children[head]
            )
        )
        if len(words) > 1 + outer:
            yield Clash(role, head, words)


def with_certain_errors(scored: ScoredParse) -> ScoredParse:
    """The chances of error of each clash's words are raised until they add up to one."""
    if not (found := clashes(scored.parse)):
        return scored
    assert scored.parse.conversion
    p_error = list(scored.p_error)
    for clash in found:
        arcs = [scored.parse.conversion.arc_of[word] for word in clash.words]
        if (total := sum(p_error[arc] + 1e-4 for arc in arcs)) < 1:
            for arc in arcs:
                p_error[arc] = round((p_error[arc] + 1e-4) / total, 4)
    added = [new - old for new, old in zip(p_error, scored.p_error, strict=True)]
    alternatives = [
        each._replace(chance=min(each.chance + added[each.row] / 2, 1.0))
        for each in scored.alternatives
    ]
    grade = round(max(scored.grade - 100 * sum(added) / len(added), 0), 1)
    return replace(scored, grade=grade, p_correct=0, p_error=p_error, alternatives=alternatives)
