"""Universal tags for trees that have only the Penn Treebank's."""

from parsegrade.syntax.schemes.labels import word_set
from parsegrade.syntax.trees import DependencyTree, base_relation

_PENN_TAGS = {
    "ADJ": "AFX JJ JJR JJS",
    "ADP": "IN RP",
    "ADV": "RB RBR RBS WRB",
    "AUX": "MD",
    "CCONJ": "CC CONJ",  # CONJ is UD v1's name.
    "DET": "DT PDT WDT",
    "INTJ": "UH",
    "NOUN": "NN NNS",
    "NUM": "CD",
    "PART": "POS TO",
    "PRON": "EX PRP PRP$ WP WP$",
    "PROPN": "NNP NNPS",
    "PUNCT": "\" '' `` , . : ( ) -LRB- -RRB- HYPH NFP",
    "SYM": "# $ SYM",
    "VERB": "AUXG VB VBD VBG VBN VBP VBZ",
    "X": "ADD FW GW LS XX",
}
_UNIVERSAL = {penn: tag for tag, penns in _PENN_TAGS.items() for penn in penns.split()}
_NOT_UNIVERSAL = frozenset(_UNIVERSAL) - {"SYM"} | {"_"}

_BY_RELATION = {
    ("VERB", "aux"): "AUX",
    ("VERB", "cop"): "AUX",
    ("ADP", "mark"): "SCONJ",
    ("PART", "case"): "ADP",
} | {("DET", relation): "PRON" for relation in word_set("nsubj obj obl nmod root conj")}

_PRONOUNS = frozenset(
    start + end for start in ("any", "every", "no", "some") for end in ("body", "one", "thing")
)


def has_foreign_tags(tree: DependencyTree) -> bool:
    """Is any of its own tags not the Penn Treebank's?"""
    return any(tag not in _UNIVERSAL and tag not in ("_", "_SP") for tag in tree.xpos)


def plain_tags(tree: DependencyTree) -> tuple[str, ...]:
    """Each word's universal tag; where it has none, the usual one for its Penn tag, or `_`."""
    if _NOT_UNIVERSAL.isdisjoint(tree.tags):
        return tree.tags
    return tuple(
        _UNIVERSAL.get(xpos if tag == "_" else tag, tag)
        for tag, xpos in zip(tree.tags, tree.xpos, strict=True)
    )


def with_universal_tags(tree: DependencyTree) -> DependencyTree:
    """A UD tree with its missing tags filled in. Its relations decide what Penn's tags cannot."""
    tags = plain_tags(tree)
    if tags == tree.tags:
        return tree
    filled = tuple(
        given if given == tag else _in_context(tag, form.lower(), deprel)
        for given, tag, form, deprel in zip(tree.tags, tags, tree.forms, tree.deprels, strict=True)
    )
    return DependencyTree(tree.forms, filled, tree.heads, tree.deprels, tree.xpos)


def _in_context(tag: str, form: str, deprel: str) -> str:
    if form in ("not", "n't") or (tag == "PART" and form != "to"):
        return "PART"
    if tag == "NOUN" and form in _PRONOUNS:
        return "PRON"
    return _BY_RELATION.get((tag, base_relation(deprel)), tag)
