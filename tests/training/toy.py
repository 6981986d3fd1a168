"""A treebank of an invented language whose verb comes last."""

import random

from parsegrade.formats import brackets, conll
from parsegrade.syntax.trees import ConstituencyTree, Constituent, DependencyTree


def _sentence(chance):
    """The tagged words of each noun phrase, the verb, and each phrase's role."""
    phrases = []
    for ending in ["ga", "wo", "ni"][: chance.randint(1, 3)]:
        words = [(chance.choice(["aki", "shiri", "furi"]), "ADJ")] * chance.randint(0, 2)
        words += [(chance.choice(["neko", "inu", "tori", "hon"]), "NOUN"), (ending, "ADP")]
        phrases.append(words)
    # No parser can tell the last role, so every parser makes mistakes.
    roles = ["nsubj", "obj", chance.choice(["obl", "iobj", "advcl"])]
    return phrases, chance.choice(["miru", "taberu", "yomu"]), roles


def treebank(kind, size, seed=0):
    chance = random.Random(seed)
    return [_tree(kind, *_sentence(chance)) for _ in range(size)]


def _tree(kind, phrases, verb, roles):
    forms, tags = zip(*(word for words in phrases for word in words), (verb, "VERB"), strict=True)
    heads, deprels, spans = [], [], [Constituent("S", 0, len(forms))]
    for words, role in zip(phrases, roles, strict=False):
        start, noun = len(heads), len(heads) + len(words) - 2
        heads += [noun] * (len(words) - 2) + [len(forms) - 1, noun]
        deprels += ["amod"] * (len(words) - 2) + [role, "case"]
        spans += [Constituent("PP", start, noun + 2), Constituent("NP", start, noun + 1)]
    if kind == "constituency":
        return ConstituencyTree(forms, tags, tuple(spans))
    return DependencyTree(forms, tags, (*heads, -1), (*deprels, "root"))


def write(path, trees):
    module = conll if trees[0].kind == "dependency" else brackets
    path.write_text("".join(module.write_tree(tree) + "\n\n" for tree in trees))
    return path
