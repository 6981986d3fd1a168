"""Penn Treebank brackets."""

import re

from parsegrade.syntax.trees import ConstituencyTree, Constituent
from parsegrade.syntax.words import plain

_TOKEN = re.compile(r"\(([^\s()]+) ([^\s()]+)\)|\(([^\s()]*)|\)")
_WRAPPERS = {"", "ROOT", "TOP", "S1"}


def _bare(label: str) -> str:
    return label if label.startswith("-") else re.split("[-=]", label)[0]


def read_tree(text: str) -> ConstituencyTree:
    forms: list[str] = []
    tags: list[str] = []
    phrases: list[Constituent] = []
    unclosed: list[int] = []
    for match in _TOKEN.finditer(text):
        tag, form, label = match.groups()
        if tag:
            if tag != "-NONE-":
                forms.append(plain(form) if form.startswith("-") else form)
                tags.append(_bare(tag))
        elif label is not None:
            unclosed.append(len(phrases))
            phrases.append(Constituent(_bare(label), len(forms), 0))
        else:
            index = unclosed.pop()
            phrases[index] = phrases[index]._replace(end=len(forms))
    kept = (p for p in phrases if p.end > p.start and p.label not in _WRAPPERS)
    return ConstituencyTree(tuple(forms), tuple(tags), tuple(kept))
