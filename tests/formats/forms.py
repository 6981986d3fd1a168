"""Writes trees in each form that is read. `FORMS` has a form's format, kind and writer."""

import csv
import io
import json
from xml.sax.saxutils import escape

import nltk

from parsegrade.formats import brackets, conll, penn
from tests.trees import dependency

SAMPLES = {
    "dependency": [
        dependency(
            "A/DET/2/det cook/NOUN/3/nsubj salted/VERB/0/root it/PRON/3/obj ./PUNCT/3/punct"
        ),
        dependency("Stir/VERB/0/root the/DET/3/det soup/NOUN/1/obj ./PUNCT/1/punct"),
    ],
    "constituency": [
        brackets.read_tree("(S (NP (DT A) (JJ new) (NN cook)) (VP (VBD came)) (. .))"),
        brackets.read_tree("(S (VP (VB Stir) (NP (PRP it)) (ADVP (RB well))))"),
    ],
}


def sample(form):
    _, kind, write = FORMS[form]
    return write(SAMPLES[kind])


def arcs(tree):
    """Each word's number, form, tag, head and label, counted from 1."""
    words = zip(tree.forms, tree.tags, tree.heads, tree.deprels, strict=True)
    return [(n, form, tag, head + 1, label) for n, (form, tag, head, label) in enumerate(words, 1)]


def in_document(trees):
    """The same, counted from 0 over all the trees, and a root heads itself."""
    before = 0
    for tree in trees:
        for n, form, tag, head, label in arcs(tree):
            yield before + n - 1, form, tag, before + (head or n) - 1, label
        before += len(tree)


def blocks(row, header=""):
    return lambda trees: (
        header
        + "\n".join("".join(row.format(*word) + "\n" for word in arcs(tree)) for tree in trees)
    )


def saved(rows, **dialect):
    csv.writer(out := io.StringIO(), **dialect).writerows(rows)
    return out.getvalue()


def conllu(trees):
    return "\n\n".join(map(conll.write_tree, trees)) + "\n"


def conllu_cells(trees):
    return [line.split("\t") if line else [""] * 10 for line in conllu(trees).split("\n")]


def markdown(trees):
    header = "| **ID** | Word | POS | Head | Relation |\n|:--|--|--|--|--|\n"
    tables = (
        header + "".join(f"| {' | '.join(map(str, word))} |\n" for word in arcs(tree))
        for tree in trees
    )
    return "Here they are.\n\n" + "\nAnd the next:\n\n".join(tables) + "\nI hope that helps."


def json_lines(record):
    return lambda trees: "".join(json.dumps(record(tree)) + "\n" for tree in trees)


def lists(*keys, first=1):
    def record(tree):
        values = (tree.forms, tree.tags, [head + first for head in tree.heads], tree.deprels)
        return {"text": "Other words."} | dict(zip(keys, values, strict=True))

    return json_lines(record)


def trankit(trees):
    keys = ("id", "text", "upos", "head", "deprel")
    tokens = ([dict(zip(keys, word, strict=True)) for word in arcs(tree)] for tree in trees)
    sentences = [{"id": n, "text": "Other.", "tokens": each} for n, each in enumerate(tokens)]
    return json.dumps({"text": "Other.", "sentences": sentences, "lang": "english"}, indent=1)


def google(trees):
    tokens = [
        {"text": {"content": form, "beginOffset": -1}, "partOfSpeech": {"tag": tag}}
        | {"dependencyEdge": {"headTokenIndex": head, "label": label.upper()}}
        for _, form, tag, head, label in in_document(trees)
    ]
    return json.dumps({"sentences": [{"text": {"content": "Other."}}], "tokens": tokens})


def displacy(tree):
    words = [{"text": form, "tag": tag} for form, tag in zip(tree.forms, tree.tags, strict=True)]
    drawn = [
        {"start": min(n, head), "end": max(n, head), "label": label}
        | {"dir": "left" if n < head else "right"}
        for n, _, _, head, label in in_document([tree])
        if n != head
    ]
    return {"words": words, "arcs": drawn}


def typed(tree):
    names = ["ROOT", *map(penn.escape, tree.forms)]
    return "".join(f"{rel}({names[h]}-{h}, {names[n]}-{n})\n" for n, _, _, h, rel in arcs(tree))


def corenlp_text(body):
    def sentence(n, tree):
        tokens = "".join(
            f"[Text={penn.escape(form)} CharacterOffsetBegin=0 PartOfSpeech=NN]\n"
            for form in tree.forms
        )
        header = f"Sentence #{n} ({len(tree)} tokens):\n{' '.join(tree.forms)}\n\nTokens:\n{tokens}"
        return f"{header}\n{body(tree)}\n\nExtracted the following NER entity mentions:\nA\tX\n\n"

    return lambda trees: "".join(sentence(n, tree) for n, tree in enumerate(trees, 1))


def corenlp_xml(trees):
    def sentence(tree):
        tokens = "".join(
            f'<token id="{n}"><word>{escape(form)}</word></token>\n' for n, form, *_ in arcs(tree)
        )
        deps = "".join(
            f'<dep type="{label}"><governor idx="{head}"/><dependent idx="{n}"/></dep>\n'
            for n, _, _, head, label in arcs(tree)
        )
        deps = f'<dependencies type="basic-dependencies">{deps}</dependencies>'
        return f"<sentence><tokens>{tokens}</tokens>{deps}</sentence>"

    body = "".join(map(sentence, trees))
    return f'<?xml version="1.0"?>\n<root><document><sentences>{body}</sentences></document></root>'


def as_nltk(tree):
    return nltk.Tree.fromstring(brackets.write_tree(tree))


def binarised(tree):
    tree = as_nltk(tree)
    tree.collapse_unary(collapsePOS=True, collapseRoot=False)
    tree.chomsky_normal_form(vertMarkov=1)
    return tree.pformat()


def lexicalised(tree):
    tree = as_nltk(tree)
    for node in tree.subtrees():
        node.set_label(f"{node.label()}[well-{node.leaves()[0]}/JJ]")
    return tree.pformat()


def parse_bits(tree):
    rows = []
    for n, (form, tag) in enumerate(zip(tree.forms, tree.tags, strict=True)):
        phrases = [("TOP", 0, len(tree)), *tree.constituents]
        opens = "".join(f"({label}" for label, start, _ in phrases if start == n)
        closes = ")" * sum(end == n + 1 for _, _, end in phrases)
        rows.append(f"nw/a  0  {n}  {penn.escape(form)}  {tag}  {opens}*{closes}  -  (ORG)  -\n")
    return "".join(rows)


def each(write):
    return lambda trees: "\n".join(write(tree) + "\n" for tree in trees)


_DEPENDENCIES = {
    "CoNLL-U": ("conllu", conllu),
    "a code fence": ("conllu", lambda ts: f"Sure:\n\n```conllu\n{conllu(ts)}```\n\n1. The root is"),
    "a spreadsheet's tabs": ("conllu", lambda ts: saved(conllu_cells(ts), delimiter="\t")),
    "a spreadsheet's semicolons": ("table", lambda ts: saved(conllu_cells(ts), delimiter=";")),
    "CoNLL-U Plus": (
        "table",
        blocks("{4}\t{0}\t{1}\t*\t{2}\t{3}", "# global.columns = DEPREL ID FORM A:B UPOS HEAD\n"),
    ),
    "seven columns": ("table", blocks("{0}\t{1}\t_\t{2}\tO\t{3}\t{4}")),
    "NLTK's four columns": ("table", blocks("{1}\t{2}\t{3}\t{4}")),
    "Markdown": ("table", markdown),
    "a data frame": (
        "table",
        lambda ts: saved([("i", "text", "pos_", "head", "dep_"), *in_document(ts)]),
    ),
    "parallel lists": ("json", lists("words", "tags", "heads", "deps")),
    "parallel lists from 0": ("json", lists("tokens", "upos", "head", "deprel", first=0)),
    "AllenNLP": ("json", lists("words", "pos", "predicted_heads", "predicted_dependencies")),
    "Trankit": ("json", trankit),
    "Google": ("json", google),
    "displaCy": ("json", json_lines(displacy)),
    "typed dependencies": ("corenlp", each(typed)),
    "CoreNLP's arcs": ("corenlp", corenlp_text(lambda t: f"Dependency Parse:\n{typed(t)}")),
    "CoreNLP's XML": ("xml", corenlp_xml),
}
_CONSTITUENTS = {
    "brackets": ("brackets", each(brackets.write_tree)),
    "binarised": ("brackets", each(binarised)),
    "lexicalised": ("brackets", each(lexicalised)),
    "repr": ("nltk", each(lambda tree: repr([as_nltk(tree)]))),
    "parse bits": ("conll2012", lambda ts: f"#begin document (a);\n{each(parse_bits)(ts)}#end"),
    "CoreNLP's trees": ("corenlp", corenlp_text(lambda tree: as_nltk(tree).pformat(margin=20))),
    "a string in JSON": (
        "json",
        json_lines(lambda tree: {"text": "Other.", "trees": brackets.write_tree(tree)}),
    ),
}
FORMS = {
    form: (format, kind, write)
    for kind, forms in (("dependency", _DEPENDENCIES), ("constituency", _CONSTITUENTS))
    for form, (format, write) in forms.items()
}
