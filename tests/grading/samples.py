"""Parses with one known mistake each, beside the right ones."""

from parsegrade.formats import conll
from tests.trees import dependency


def conllu(text):
    return conll.write_tree(dependency(text))


RIGHT_PHRASES = (
    "(S (NP (PRP She)) (VP (VBD read) (NP (NP (DT the) (NN end)) "
    "(PP (IN of) (NP (DT the) (NN book))))) (. .))"
)
WRONG_PHRASES = (
    "(S (NP (PRP She)) (VP (VBD read) (NP (DT the) (NN end)) "
    "(PP (IN of) (NP (DT the) (NN book)))) (. .))"
)
_ARCS = (
    "She/PRON/2/nsubj read/VERB/0/root the/DET/4/det end/NOUN/2/obj of/ADP/7/case the/DET/7/det "
    "book/NOUN/{} ./PUNCT/2/punct"
)
RIGHT_ARCS = conllu(_ARCS.format("4/nmod"))
WRONG_ARCS = conllu(_ARCS.format("2/obl"))

_SPACY = (
    "She/PRON/2/nsubj read/VERB/0/ROOT the/DET/4/det end/NOUN/2/dobj of/ADP/{}/prep the/DET/7/det "
    "book/NOUN/5/pobj ./PUNCT/2/punct"
)
RIGHT_SPACY, WRONG_SPACY = conllu(_SPACY.format(4)), conllu(_SPACY.format(2))

PAIRS = [(RIGHT_ARCS, WRONG_ARCS), (RIGHT_PHRASES, WRONG_PHRASES), (RIGHT_SPACY, WRONG_SPACY)]


def grade(assessor, parse, options=None):
    (assessment,) = assessor.assess([{"candidates": [parse]}], options)
    return assessment.candidates[0]
