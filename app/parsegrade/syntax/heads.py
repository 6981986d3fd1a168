"""Head rules, in the manner of Collins (1999): a constituency tree's head-argument pairs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from parsegrade.syntax.trees import ROOT, ConstituencyTree, DependencyTree

_VERBS = "VBD VBN MD VBZ VB VBG VBP AUX AUXG"
_NOUNS = "NN NNS NNP NNPS NX NML JJR ADD"

# Steps are tried in turn. Each scans the daughters from one side (">" from the left) for any of
# its labels. A possessive's head is the noun and not the clitic, which has no counts worth having.
_RULES = {
    "ADJP": "> JJ JJR JJS; > ADJP; > VBN VBG; < NN NNS QP $; > ADVP RB RBR RBS",
    "ADVP": "< RB RBR RBS; > ADVP; < FW TO CD JJR JJ IN; < NP NN JJS",
    "CONJP": "< CC; < RB; < IN",
    "FRAG": "> VP S SQ SBARQ; > NP; > ADJP PP SBAR ADVP",
    "NP NML NX NAC": f"< {_NOUNS}; > NP; < $ ADJP; < CD; < JJ JJS RB QP PRP DT",
    "PP WHPP": "> IN TO; > VBG VBN RP FW; > PP",
    "PRT": "< RP",
    "QP": "> $; < CD; < NN NNS; < JJ RB DT",
    "RRC": "> VP; > NP ADJP PP ADVP",
    "S": "> VP; > TO; > S SINV SQ SBARQ; > SBAR; < ADJP; > UCP FRAG; < NP",
    "SBAR": "> WHNP WHPP WHADVP WHADJP; > IN DT; > S SQ SINV; > SBAR FRAG",
    "SBARQ": "> SQ; > S SINV; > SBARQ VP; > FRAG",
    "SINV SQ": f"> {_VERBS}; > VP; > SQ S SINV; > ADJP NP",
    "VP": f"> TO; > {_VERBS}; > VP; > ADJP; > NN NNS NP",
    "WHADJP": "< JJ ADJP; > WRB",
    "WHADVP": "< RB; < WRB",
    "WHNP": f"< {_NOUNS}; > WHNP; > NP; > WDT WP WP$ WHADJP WHPP",
}
_STEPS = {
    label: [(step.split()[0] == ">", frozenset(step.split()[1:])) for step in rule.split(";")]
    for labels, rule in _RULES.items()
    for label in labels.split()
}
_NEVER_HEADS = frozenset({",", ":", ".", "``", "''", '"', "-LRB-", "-RRB-", "CODE", "HYPH", "CC"})


@dataclass(frozen=True)
class Headed:
    """A tree's phrases with their head words, and its words with their attachments."""

    head_words: list[int]
    """For each constituent."""
    daughters: list[tuple[str, ...]]
    """For each constituent, the labels of the phrases and the tags of the words just under it."""
    attached_in: list[int]
    """For each word, the constituent in which it joins its head, or `ROOT`."""
    dependencies: DependencyTree
    """A label names the word's largest phrase (or its tag) and the one that it joins: `PP/VP`."""


@lru_cache(maxsize=1 << 14)
def head_daughter(label: str, daughters: tuple[str, ...]) -> int:
    """The index of the daughter that heads a phrase."""
    positions = range(len(daughters))
    for from_left, wanted in _STEPS.get(label, ()):
        for position in positions if from_left else reversed(positions):
            if daughters[position] in wanted:
                return position
    return next((p for p in positions if daughters[p] not in _NEVER_HEADS), 0)


def lexicalise(tree: ConstituencyTree) -> DependencyTree:
    return find_heads(tree).dependencies


@lru_cache(maxsize=1 << 10)
def find_heads(tree: ConstituencyTree) -> Headed:
    size = len(tree)
    heads, attached_in, deprels = [ROOT] * size, [ROOT] * size, [""] * size
    head_words = [0] * len(tree.constituents)
    labels: list[tuple[str, ...]] = [()] * len(tree.constituents)
    # The largest finished phrase that starts at each word, as (label, head word, end).
    finished = [(tag, word, word + 1) for word, tag in enumerate(tree.tags)]
    for index in reversed(range(len(tree.constituents))):
        label, start, end = tree.constituents[index]
        daughters = _daughters(finished, start, end)
        labels[index] = tuple([d[0] for d in daughters])
        head = daughters[head_daughter(label, labels[index])][1]
        for daughter, word, _ in daughters:
            if word != head:
                heads[word], attached_in[word], deprels[word] = head, index, f"{daughter}/{label}"
        head_words[index] = head
        finished[start] = (label, head, end)
    for daughter, word, _ in _daughters(finished, 0, size):
        deprels[word] = f"{daughter}/ROOT"
    dependencies = DependencyTree(tree.forms, tree.tags, tuple(heads), tuple(deprels), tree.tags)
    return Headed(head_words, labels, attached_in, dependencies)


def _daughters(
    finished: Sequence[tuple[str, int, int]], start: int, end: int
) -> list[tuple[str, int, int]]:
    daughters = []
    while start < end:
        daughters.append(finished[start])
        start = finished[start][2]
    return daughters
