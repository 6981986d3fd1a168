"""A toy language, in which only a corpus can tell where a phrase attaches.

Each verb and noun takes one preposition. The treebank has none of the last five of either.
"""

from itertools import product
from string import ascii_lowercase

from parsegrade.formats.brackets import read_tree
from tests.trees import dependency

VERBS = {f"verb{letter}": ("with", "on")[n % 2] for n, letter in enumerate(ascii_lowercase[:20])}
NOUNS = {f"noun{letter}": ("with", "on")[n % 2] for n, letter in enumerate(ascii_lowercase[:20])}
TEXT = [
    *(f"they {verb} it {preposition} things ." for verb, preposition in VERBS.items()),
    *(f"the {noun} {preposition} things fell ." for noun, preposition in NOUNS.items()),
] * 30


def parse(kind, verb, noun, preposition, on_verb):
    """The phrase's row is `phrase_row(kind)`, the verb's 1 and the noun's 2."""
    if kind == "dependency":
        attachment = "2/obl" if on_verb else "3/nmod"
        return dependency(
            f"They/PRON/2/nsubj {verb}/VERB/0/root {noun}/NOUN/2/obj {preposition}/ADP/5/case "
            f"things/NOUN/{attachment} ./PUNCT/2/punct"
        )
    inside = f"(NP (NN {noun})) (PP (IN {preposition}) (NP (NNS things)))"
    inside = inside if on_verb else f"(NP {inside})"
    return read_tree(f"(S (NP (PRP They)) (VP (VBD {verb}) {inside}) (. .))")


def phrase_row(kind):
    return 4 if kind == "dependency" else 3


def cases(words):
    """A verb, a noun, a preposition that only one of them takes, and whether that is the verb."""
    for verb, noun in product(list(VERBS)[words], list(NOUNS)[words]):
        if VERBS[verb] != NOUNS[noun]:
            yield verb, noun, VERBS[verb], True
            yield verb, noun, NOUNS[noun], False


def treebank():
    kinds = ("dependency", "constituency")
    pronouns = [dependency("The/DET/2/det it/PRON/3/nsubj fell/VERB/0/root")]
    return [parse(kind, *case) for kind in kinds for case in cases(slice(15))] + pronouns
