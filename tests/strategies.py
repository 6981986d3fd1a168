"""Arbitrary valid trees, however odd."""

from hypothesis import strategies as st

from parsegrade.syntax.bracketing import crosses
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Constituent, DependencyTree

_WORDS = [
    ("the", "DET", "DT"),
    ("dog", "NOUN", "NN"),
    ("keys", "NOUN", "NNS"),
    ("she", "PRON", "PRP"),
    ("put", "VERB", "VBD"),
    ("is", "AUX", "VBZ"),
    ("in", "ADP", "IN"),
    ("and", "CCONJ", "CC"),
    (",", "PUNCT", ","),
    ("(", "PUNCT", "-LRB-"),
    (")", "PUNCT", "-RRB-"),
    ("zyx", "_", "ZZ"),
]
_RELATIONS = ["nsubj", "obj", "obl", "nmod:poss", "case", "det", "conj", "cc", "punct", "dep"]
_LABELS = ["S", "NP", "VP", "PP", "SBAR", "NML", "PRT", "ZP"]
_sentences = st.lists(st.sampled_from(_WORDS), min_size=1, max_size=12)


@st.composite
def dependency_trees(draw):
    forms, tags, _ = zip(*draw(_sentences), strict=True)
    order = draw(st.permutations(range(len(forms))))
    heads, deprels = [ROOT] * len(forms), ["root"] * len(forms)
    for placed, word in enumerate(order[1:], start=1):
        heads[word] = draw(st.sampled_from([*order[:placed] * 5, ROOT]))
        deprels[word] = "root" if heads[word] == ROOT else draw(st.sampled_from(_RELATIONS))
    return DependencyTree(forms, tags, tuple(heads), tuple(deprels))


@st.composite
def constituency_trees(draw):
    forms, _, tags = zip(*draw(_sentences), strict=True)
    phrases = [Constituent(draw(st.sampled_from(_LABELS)), 0, len(forms))]
    for _ in range(draw(st.integers(0, 12))):
        start = draw(st.integers(0, len(forms) - 1))
        span = (start, draw(st.integers(start + 1, len(forms))))
        if not any(crosses(span, phrase[1:]) for phrase in phrases):
            phrases.append(Constituent(draw(st.sampled_from(_LABELS)), *span))
    return ConstituencyTree(forms, tags, tuple(sorted(phrases, key=lambda p: (p.start, -p.end))))
