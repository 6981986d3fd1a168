"""How the Penn Treebank, and the parsers trained on it, spell labels and words."""

import re
from functools import lru_cache

from parsegrade.syntax.trees import ConstituencyTree, Constituent

WRAPPERS = frozenset({"", "ROOT", "TOP", "S1"})
TRACE = "-NONE-"
PHRASES = frozenset(
    """ADJP ADVP CONJP FRAG INTJ LST NAC NML NP NX PP PRN PRT QP RRC S SBAR SBARQ SINV SQ UCP VP
    WHADJP WHADVP WHNP WHPP X""".split()  # noqa: SIM905
)

_ANNOTATION = re.compile(r"(?<=.)(?:\[.+|\^.+)")
_ADDED_NODE = re.compile(r"@[A-Z].*|.+\|<.*|[A-Z][A-Z:]*\*")
_CHAIN = re.compile(r"\+|::")

_UNESCAPED = {
    "-LRB-": "(",
    "-RRB-": ")",
    "-LSB-": "[",
    "-RSB-": "]",
    "-LCB-": "{",
    "-RCB-": "}",
    "\\/": "/",
    "\\*": "*",
}
_ESCAPE = re.compile("|".join(map(re.escape, _UNESCAPED)))
_ESCAPED = {"(": "-LRB-", ")": "-RRB-", "\\/": "\\\\/", "\\*": "\\\\*"}
_NEEDS_ESCAPE = re.compile("|".join(map(re.escape, _ESCAPED)))
_AUXILIARY_TAGS = {
    form: tag
    for tag, forms in {
        "VB": "be",
        "VBZ": "is 's has does needs",
        "VBD": "was were had did 'd",
        "VBN": "been done",
        "VBG": "being having doing",
    }.items()
    for form in forms.split()
}


def unescape(form: str) -> str:
    if "B-" not in form and "\\" not in form:
        return form
    return _ESCAPE.sub(lambda found: _UNESCAPED[found[0]], form)


def escape(form: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: _ESCAPED[found[0]], form)


def category(label: str) -> str:
    """The label without function tags and indices: `NP` for `NP-SBJ-1`, but `-LRB-` as it is."""
    return label.partition("-")[0].partition("=")[0] or label


def word_tag(tag: str, form: str) -> str:
    """The treebank's own tag. Charniak's parser has AUX and AUXG for some verbs."""
    tag = category(tag)
    if tag == "AUX":
        return _AUXILIARY_TAGS.get(form.lower(), "VBP")
    return "VBG" if tag == "AUXG" else tag


@lru_cache(maxsize=4096)
def plain_labels(label: str) -> tuple[str, ...]:
    """What a label of a transformed grammar stands for, from the top down.

    That is nothing for a node that binarising added (`@NP`, `NP|<JJ-NN>`, `NP*`), and several for a
    collapsed chain (`S+VP`, `S::VP`). A head word (`NP[nurse/NN]`) or parent (`NP^<S>`) is dropped.
    """
    label = _ANNOTATION.sub("", label)
    if _ADDED_NODE.fullmatch(label):
        return ()
    *above, last = _CHAIN.split(label)
    # In some treebanks a plus joins the tags of one word.
    return (*above, last) if last and set(above) <= PHRASES | WRAPPERS - {""} else (label,)


def untransformed(tree: ConstituencyTree) -> ConstituencyTree:
    """The tree that a binarised or lexicalised one was made from."""
    labels = {*tree.tags, *(phrase.label for phrase in tree.constituents)}
    if all(plain_labels(label) == (label,) for label in labels):
        return tree
    chains = [plain_labels(tag) or (tag,) for tag in tree.tags]
    phrases = [
        Constituent(label, start, end)
        for given, start, end in tree.constituents
        for label in plain_labels(given)
    ]
    phrases += (Constituent(e, n, n + 1) for n, chain in enumerate(chains) for e in chain[:-1])
    phrases.sort(key=lambda phrase: (phrase.start, -phrase.end))
    tags = tuple(word_tag(chain[-1], form) for chain, form in zip(chains, tree.forms, strict=True))
    return ConstituencyTree(tree.forms, tags, tuple(p for p in phrases if p.label not in WRAPPERS))
