"""How the Penn Treebank, and the parsers trained on it, spell labels and words."""

import re

WRAPPERS = frozenset({"", "ROOT", "TOP", "S1"})
TRACE = "-NONE-"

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
