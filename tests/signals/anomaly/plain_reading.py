"""Dickinson & Smith's formulas and algorithm, one element at a time, with no thought of speed."""

from collections import Counter

from parsegrade.signals.anomaly.ngrams import LONGEST
from parsegrade.syntax.trees import ROOT

METHODS = {
    "bigram": range(2, 3),
    "trigram": range(3, 4),
    "all_gram": range(2, LONGEST + 1),
    "high_gram": range(3, LONGEST + 1),
}


class Rule:
    """The rule that `head` heads, given each word's (head, label)."""

    def __init__(self, tags, arcs, head):
        tag, mother = ("root", "TOP") if head == ROOT else (tags[head], arcs[head][1])
        members = {w: f"{label}:{tags[w]}" for w, (h, label) in enumerate(arcs) if h == head}
        members[head] = tag
        self.words = [None, *sorted(members), None]
        self.elements = ("START", *(members[w] for w in sorted(members)), "END")
        self.comparables = [("head", tag), ("mother", mother)]

    def ngrams(self, lengths):
        for n in lengths:
            for start in range(len(self.elements) - n + 1):
                yield range(start, start + n), self.elements[start : start + n]


class PlainGrammar:
    def __init__(self, trees):
        self.counts, self.pairs = Counter(), set()
        for tree in trees:
            self.pairs.update(zip(tree.tags, tree.deprels, strict=True))
            for head in range(ROOT, len(tree)):
                rule = Rule(tree.tags, arcs_of(tree), head)
                for _, ngram in rule.ngrams(METHODS["all_gram"]):
                    self.counts.update((ngram, c) for c in rule.comparables)

    def score(self, rule, index, method="high_gram"):
        held = [ngram for span, ngram in rule.ngrams(METHODS[method]) if index in span]
        return max(sum(self.counts[ngram, c] for ngram in held) for c in rule.comparables)

    def in_context(self, tags, arcs, word, method="high_gram"):
        rule = Rule(tags, arcs, arcs[word][0])
        return [self.score(rule, rule.words.index(word) + step, method) for step in (-1, 0, 1)]

    def improvements(self, tree, word):
        """Each improving (head, label), with the word's score there."""
        arcs, own_head = arcs_of(tree), tree.heads[word]
        left, score, right = self.in_context(tree.tags, arcs, word)
        index = Rule(tree.tags, arcs, own_head).words.index(word)
        without = Rule(tree.tags, revised(arcs, word, None, None), own_head)
        heads = [own_head]
        if self.score(without, index - 1) >= left and self.score(without, index) >= right:
            heads += sites(tree, word)
        found = {}
        for arc in [(h, label) for h in heads for t, label in self.pairs if t == tree.tags[word]]:
            new_left, new, new_right = self.in_context(tree.tags, revised(arcs, word, *arc), word)
            contexts_hold = new_left >= left and new_right >= right
            contexts_rise = new_left > left or new_right > right
            if contexts_hold and (new > score or (new == score and contexts_rise)):
                found[arc] = new
        return found


def arcs_of(tree):
    return list(zip(tree.heads, tree.deprels, strict=True))


def revised(arcs, word, head, label):
    return [*arcs[:word], (head, label), *arcs[word + 1 :]]


def sites(tree, word):
    others = [sorted((w, h)) for w, h in enumerate(tree.heads) if w != word]
    found = []
    for head in range(ROOT, len(tree)):
        ancestor, (start, end) = head, sorted((word, head))
        while ancestor not in (ROOT, word):
            ancestor = tree.heads[ancestor]
        crosses = any(s < start < e < end or start < s < end < e for s, e in others)
        if head != tree.heads[word] and ancestor == ROOT and not crosses:
            found.append(head)
    return found
