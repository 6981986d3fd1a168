"""The probabilistic grammar of a treebank, by relative frequency."""

from collections import Counter
from collections.abc import Iterable, Iterator

from parsegrade.chart.grammar import Rule, Terminal, WeightedGrammar
from parsegrade.chart.parser import WRAPPER
from parsegrade.errors import ParsegradeError
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Tree
from parsegrade.syntax.words import plain

_MIN_SHAPE_COUNT = 5


def grammar_from_trees(trees: Iterable[Tree]) -> WeightedGrammar:
    """An unknown word takes the tags of the words of its shape that were seen once."""
    phrases: Counter[tuple[str, tuple[str, ...]]] = Counter()
    words: Counter[tuple[str, str]] = Counter()
    for tree in trees:
        if not isinstance(tree, ConstituencyTree):
            raise ParsegradeError(
                "bad-grammar", "a chart grammar needs bracketed trees, not dependency trees"
            )
        phrases.update(_local_trees(tree))
        words.update(zip(tree.tags, map(plain, tree.forms), strict=True))
    if not words:
        raise ParsegradeError("no-trees", "a grammar needs at least one tree")
    totals: Counter[str] = Counter()
    for (label, _), count in [*phrases.items(), *words.items()]:
        totals[label] += count
    rules = [Rule(label, daughters, n / totals[label]) for (label, daughters), n in phrases.items()]
    for (tag, form), count in (words + _shape_counts(words)).items():
        rules.append(Rule(tag, (Terminal(form),), count / totals[tag]))
    return WeightedGrammar(WRAPPER, rules, _stand_ins)


def _local_trees(tree: ConstituencyTree) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each phrase's label with those of its daughters, and the same for the wrapper."""
    daughters: list[list[tuple[int, str]]] = [[] for _ in range(len(tree.constituents) + 1)]
    innermost = [ROOT] * len(tree)
    for index, (label, start, end) in enumerate(tree.constituents):
        daughters[tree.parents[index]].append((start, label))
        innermost[start:end] = [index] * (end - start)
    for word, tag in enumerate(tree.tags):
        daughters[innermost[word]].append((word, tag))
    mothers = [*(phrase.label for phrase in tree.constituents), WRAPPER]
    for mother, placed in zip(mothers, daughters, strict=True):
        yield mother, tuple([label for _, label in sorted(placed)])


def _shape_counts(words: Counter[tuple[str, str]]) -> Counter[tuple[str, str]]:
    uses = Counter(form for _, form in words)
    rare = [(tag, form) for (tag, form), count in words.items() if count == uses[form] == 1]
    shapes = [(tag, shape) for tag, form in rare for shape in _shapes(form)]
    totals = Counter(shape for _, shape in shapes)
    return Counter(entry for entry in shapes if totals[entry[1]] >= _MIN_SHAPE_COUNT)


def _stand_ins(form: str) -> list[str]:
    return [plain(form), *_shapes(form)]


def _shapes(form: str) -> list[str]:
    """From the narrowest class of word to the widest. The spaces keep them apart from words."""
    look = f"{form[:1].isupper()} {any(map(str.isdigit, form))} {any(map(str.isalpha, form))}"
    return [f" {look} {form[-2:].lower()}", f" {look}", " "]
