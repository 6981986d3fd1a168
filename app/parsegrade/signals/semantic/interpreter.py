"""The semantic interpreter: from a tree of either kind to its relational conjunction."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, product

from parsegrade.signals.semantic import english, from_constituents, from_dependencies
from parsegrade.signals.semantic.clauses import Clauses
from parsegrade.signals.semantic.conjuncts import UNSTATED, Conjunct, RelationalConjunction
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.heads import lexicalise
from parsegrade.syntax.trees import ROOT, DependencyTree, Tree
from parsegrade.syntax.words import fold

_MOST_READINGS = 12
"""Of one relation. Coordinated arguments multiply: "A and B saw C and D" makes four."""


def interpret(tree: Tree) -> RelationalConjunction:
    """The RC of a Penn Treebank tree, or of a dependency tree in UD."""
    heads = tree.heads if isinstance(tree, DependencyTree) else lexicalise(tree).heads
    return _interpret(tree, list(map(fold, tree.forms)), heads)


def interpret_all(arcs: Arcs) -> list[RelationalConjunction]:
    words = (arcs.words[start:end] for start, end in pairwise(arcs.offsets.tolist()))
    return list(map(_interpret, arcs.trees, words, (each.heads for each in arcs.dependencies)))


def _interpret(tree: Tree, words: Sequence[str], heads: Sequence[int]) -> RelationalConjunction:
    if isinstance(tree, DependencyTree):
        functions = from_dependencies.functions_of(tree, words)
    else:
        functions = from_constituents.functions_of(tree, words, heads)
    clauses = Clauses(words, functions)
    relations = [_verb_relation(clauses, verb) for verb in clauses.verbs]
    relations += _preposition_relations(clauses)
    if clauses.antecedents or clauses.under["coordinate"]:
        relations = [each for relation in relations for each in _readings(clauses, relation)]
    mentioned = {word for relation in relations for word in relation.args}
    mentioned.update(clauses.under["top"].get(ROOT, ()))
    mentioned.discard(UNSTATED)
    relations += [
        Conjunct("type", (word,), (word,))
        for word in mentioned
        if clauses.categories[word] in ("noun", "pronoun")
    ]
    relations.sort(key=lambda conjunct: conjunct.naming)
    amounts = frozenset(clauses.under["quantity"])
    return RelationalConjunction(tree.forms, words, functions, relations, amounts)


def _verb_relation(clauses: Clauses, verb: int) -> Conjunct:
    """Arguments are logical: a passive has those of its active."""
    under = clauses.under
    naming = (verb, *under["particle"].get(verb, ()))
    subject, complements = clauses.subject(verb), clauses.complements(verb)
    incorporated = under["compound"].get(verb, [])[-1:]  # "Oil producing", "state owned".
    if clauses.is_passive(verb):
        agent = incorporated[0] if incorporated else _agent(clauses, verb)
        return Conjunct("verb", naming, (agent, subject, *complements), passive=True)
    if verb in under["expletive"] and verb not in under["subject"] and complements:
        subject = complements.pop(0)
    args = [subject, *complements, *incorporated]
    if clauses.words[verb] in english.BE:
        args.sort()  # Only word order is sure in "What are they?".
    return Conjunct("verb", naming, tuple(args))


def _agent(clauses: Clauses, verb: int) -> int:
    for word in clauses.under["oblique"].get(verb, ()):
        if (
            [clauses.words[case] for case in clauses.preposition(word)] == ["by"]
            and clauses.categories[word] in ("noun", "pronoun", "name")
            and clauses.words[word] not in english.TIMES | {"%", "percent"}
        ):
            return word
    return UNSTATED


def _preposition_relations(clauses: Clauses) -> Iterator[Conjunct]:
    heads, roles, cased = clauses.heads, clauses.roles, clauses.under["case"]
    gerunds = [word for word in clauses.under["marker"] if word not in cased]
    for word in (*cased, *gerunds):
        if not (naming := clauses.preposition(word)):
            continue
        first = word  # "In Paris and in Rome" are attached to the same word.
        while roles[first] == "coordinate" and clauses.preposition(heads[first]):
            first = heads[first]
        if heads[first] != ROOT:
            yield Conjunct("preposition", tuple(naming), (heads[first], word))
    for preposition, word in clauses.stranded.items():
        yield Conjunct("preposition", (preposition,), (heads[preposition], word))


def _readings(clauses: Clauses, relation: Conjunct) -> list[Conjunct]:
    """A relation for each choice among coordinated arguments, with antecedents for pronouns."""
    coordinated, antecedents = clauses.under["coordinate"], clauses.antecedents
    if coordinated.keys().isdisjoint(relation.args) and antecedents.keys().isdisjoint(
        relation.args
    ):
        return [relation]
    choices = []
    for index, argument in enumerate(relation.args):
        word = antecedents.get(argument, argument)
        # What is attached to one of several coordinates need not hold of the others.
        is_alone = word == UNSTATED or (index == 0 and relation.type == "preposition")
        others = () if is_alone else coordinated.get(word, ())
        choices.append([word, *(other for other in others if not clauses.preposition(other))])
    kind, naming, _, passive = relation
    readings = islice(product(*choices), _MOST_READINGS)
    return [Conjunct(kind, naming, args, passive) for args in readings]
