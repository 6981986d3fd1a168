"""Grammatical functions from a Penn Treebank tree that has no function tags and no traces."""

from collections.abc import Sequence

from parsegrade.signals.semantic import english
from parsegrade.signals.semantic.functions import Category, Functions, Role
from parsegrade.signals.semantic.phrases import NOUNS, VERBS, analyse
from parsegrade.syntax.trees import ROOT, ConstituencyTree

_TAGS: dict[Category, str] = {
    "noun": "NN NNS $ # ADD",
    "pronoun": "PRP DT WP WDT",
    "name": "NNP NNPS",
    "number": "CD",
    "verb": " ".join(VERBS),
    "adjective": "JJ JJR JJS",
}
_CATEGORIES = {tag: category for category, tags in _TAGS.items() for tag in tags.split()}
_TENSED = frozenset({"VBD", "VBP", "VBZ", "MD"})
_RELABELLED = frozenset({"S", "SBAR", "NP", "ADJP", "NML"})
_SMALL_CLAUSES: dict[Category, Role] = {"verb": "open", "adjective": "predicate", "other": ""}


def functions_of(
    tree: ConstituencyTree, words: Sequence[str], arc_heads: Sequence[int]
) -> Functions:
    """`words` are the tree's, folded, and `arc_heads` what the head rules make of it."""
    return _Conversion(tree, words).run(arc_heads)


class _Conversion:
    def __init__(self, tree: ConstituencyTree, words: Sequence[str]) -> None:
        self.tree, self.words, self.tags = tree, words, tree.tags
        self.categories: list[Category] = [_CATEGORIES.get(tag, "other") for tag in tree.tags]
        self.heads = [ROOT] * len(tree)
        self.roles: list[Role] = ["top"] * len(tree)
        self.latest: dict[tuple[int, Role], int] = {}
        """A head's outermost dependent so far in each role."""

    def run(self, arc_heads: Sequence[int]) -> Functions:
        heads, roles, latest = self.heads, self.roles, self.latest
        anchors = list(range(len(heads)))
        # Of the largest finished phrase that starts at each word.
        labels, head_words, ends = list(self.tags), anchors.copy(), [at + 1 for at in anchors]
        for label, start, end in reversed(self.tree.constituents):
            starts, daughters, at = [], [], start
            while at < end:
                starts.append(at)
                daughters.append(labels[at])
                at = ends[at]
            index, daughter_roles = analyse(label, tuple(daughters))
            head = head_words[starts[index]]
            for at, role in zip(starts, daughter_roles, strict=True):
                if (word := head_words[at]) == head:
                    continue
                heads[word], roles[word] = head, role
                if role:
                    anchor = word
                    while at <= arc_heads[anchor] < ends[at]:
                        anchor = arc_heads[anchor]
                    anchors[word] = anchor
                    self._settle(word, role, head, start)
                    latest[head, role] = word
            if label in _RELABELLED:
                label = self._relabel(label, head, start, end)
            labels[start], head_words[start], ends[start] = label, head, end
        return Functions(self.categories, heads, roles, anchors)

    def _settle(self, word: int, role: Role, head: int, start: int) -> None:
        """Decide what labels alone cannot."""
        if role == "open" and self.categories[head] == "verb":
            self._settle_tenseless(word, head)
        elif role == "predicate" and self.categories[word] == "verb":
            self.categories[word] = "adjective"
        elif role == "relative" and start < word < head:  # A flat "oil producing states".
            noun = word - 1 - (self.tags[word - 1] == "HYPH")
            if noun >= start and self.tags[noun] in NOUNS and self.heads[noun] == head:
                self.heads[noun], self.roles[noun] = word, "compound"

    def _settle_tenseless(self, word: int, verb: int) -> None:
        """Give the subject of "wants [him to go]" to the verb above, as UD does."""
        if (subject := self.latest.get((word, "subject"))) is not None:
            self.heads[subject], self.roles[subject] = verb, "object"
        elif ((verb, "object") in self.latest or (verb, "oblique") in self.latest) and (
            english.verb_stem(self.words[verb]) not in english.OBJECT_CONTROL
        ):
            self.roles[word] = "adverbial"
            return
        is_prepositional = (word, "case") in self.latest
        role = _SMALL_CLAUSES.get(self.categories[word], "object")
        self.roles[word] = "oblique" if is_prepositional else role

    def _relabel(self, label: str, head: int, start: int, end: int) -> str:
        """The finer labels that `phrases` describes."""
        if label == "NP":
            last = self.tags[end - 1]
            return "NP-possessive" if last == "POS" else "EX" if last == "EX" else label
        if label == "S":
            auxiliary = self.latest.get((head, "auxiliary"), head)
            return label if self.tags[auxiliary] in _TENSED else "S-open"
        if label == "SBAR":
            return label if self._is_complement(head, start) else "SBAR-adverbial"
        is_participle = self.categories[head] == "verb" and (head, "compound") in self.latest
        return "participle" if is_participle else label

    def _is_complement(self, verb: int, start: int) -> bool:
        if (verb, "marker") not in self.latest or self.words[start] in english.COMPLEMENTISERS:
            return True
        return (
            self.words[start] in ("if", "when", "where", "what", "who")
            and english.verb_stem(self.words[start - 1]) in english.TAKING_QUESTIONS
        )
