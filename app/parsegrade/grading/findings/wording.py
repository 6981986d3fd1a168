"""Trees in words that need no linguistics."""

from collections.abc import Sequence

from parsegrade.syntax.trees import ROOT, DependencyTree, Tree, base_relation
from parsegrade.syntax.words import joined

_MOST_WORDS = 8
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")

_MEANINGS = {
    "a subject": "nsubj nsubjpass csubj csubjpass",
    "an object": "obj dobj pobj",
    "an indirect object": "iobj dative",
    "a completing clause": "ccomp pcomp",
    "a complement": "xcomp attr acomp oprd",
    "a circumstance": "obl npadvmod tmod",
    "a noun's modifier": "nmod poss",
    "a prepositional phrase": "prep PP WHPP",
    "an adverbial clause": "advcl",
    "a describing clause": "acl relcl rcmod RRC",
    "an adjective": "amod ADJ JJ JJR JJS",
    "an adverb": "advmod neg ADV RB RBR RBS",
    "a number": "nummod num NUM CD",
    "part of a compound": "compound nn",
    "part of a name": "flat",
    "part of a fixed expression": "fixed mwe",
    "another name for the same thing": "appos",
    "an item in a list": "conj list",
    "a clause standing alongside": "parataxis",
    "a preposition": "case ADP IN",
    "a word that opens a clause": "mark SCONJ",
    "a determiner": "det DET DT",
    "a helping verb": "aux auxpass AUX MD",
    "a linking verb": "cop",
    "a conjunction": "cc CCONJ CC",
    "an interjection": "discourse intj INTJ UH",
    "a particle": "prt PART RP PRT",
    "punctuation": "punct PUNCT",
    "a noun": "NOUN NN NNS",
    "a name": "PROPN NNP NNPS",
    "a pronoun": "PRON PRP",
    "a verb": "VERB VB VBD VBG VBN VBP VBZ",
    "a noun phrase": "NP NML NX WHNP",
    "a verb phrase": "VP",
    "an adjective phrase": "ADJP WHADJP",
    "an adverb phrase": "ADVP WHADVP",
    "a clause": "S SINV",
    "a subordinate clause": "SBAR",
    "a question": "SQ SBARQ",
    "a fragment": "FRAG",
    "an aside": "PRN",
    "a quantity": "QP",
}
_MEANING_OF = {name: meaning for meaning, names in _MEANINGS.items() for name in names.split()}


def gloss(label: str) -> str:
    """`an object (obj)`, for a relation, a tag or a phrase's label."""
    meaning = _MEANING_OF.get(base_relation(label))
    return f"{meaning} ({label})" if meaning else f"'{label}'"


def name(forms: Sequence[str], word: int) -> str:
    """`'said'`, or `the second 'said'` if other words are spelt alike."""
    alike = [n for n, form in enumerate(forms) if form.casefold() == forms[word].casefold()]
    if len(alike) == 1:
        return f"'{forms[word]}'"
    if (place := alike.index(word)) < len(_ORDINALS):
        return f"the {_ORDINALS[place]} '{forms[word]}'"
    return f"'{forms[word]}' (word {word + 1})"


def quote(forms: Sequence[str], start: int, end: int) -> str:
    if end == start + 1:
        return name(forms, start)
    shown = forms[start:end]
    if len(shown) > _MOST_WORDS:
        shown = (*shown[:4], "...", *shown[-2:])
    return f"'{joined(shown)}'"


def phrase_of(tree: DependencyTree, word: int, new_head: int | None) -> tuple[int, int]:
    """What would move with a word: its subtree, or itself alone if its new head lies in that."""
    start, end = tree.extents[word]
    if new_head is not None and (new_head == ROOT or start <= new_head < end):
        return word, word + 1
    while start < word and not any(map(str.isalnum, tree.forms[start])):
        start += 1
    return start, end


def reattachment(tree: DependencyTree, word: int, new_head: int) -> str:
    forms, head = tree.forms, tree.heads[word]
    phrase = quote(forms, *phrase_of(tree, word, new_head))
    if new_head == ROOT:
        root = name(forms, tree.children[ROOT][0])
        return f"{root} is taken as the sentence's main word; {phrase} is likelier"
    better = name(forms, new_head)
    if head == ROOT:
        return f"{phrase} is taken as a main word; it is likelier to go with {better}"
    return f"{phrase} is attached to {name(forms, head)}; {better} is likelier"


def mistagging(tree: Tree, word: int, better: str) -> str:
    given = gloss(tree.tags[word])
    return f"{name(tree.forms, word)} is tagged as {given} but looks like {gloss(better)}"
