import io
import subprocess
import sys
from importlib.util import find_spec
from types import SimpleNamespace

import nltk
import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.brackets import read_tree
from parsegrade.formats.objects import as_sentences
from parsegrade.syntax.sentences import Sentence
from tests.formats.samples import CAT, DOG, SHE
from tests.needs import require
from tests.trees import dependency

SHE_RUNS = dependency("She/PRON/2/nsubj runs/VERB/0/root")
WORDS = [
    {"id": 1, "text": "She", "upos": "PRON", "head": 2, "deprel": "nsubj"},
    {"id": 2, "text": "runs", "upos": "VERB", "head": 0, "deprel": "root"},
]


def trees(given):
    return [c.tree for sentence in as_sentences(given) for c in sentence.candidates]


def test_strings_of_parses_or_of_text():
    assert trees(f"{DOG}\n{CAT}") == [read_tree(DOG), read_tree(CAT)]
    assert list(as_sentences("(Quietly) she left.\nGo.")) == [
        Sentence(text="(Quietly) she left."),
        Sentence(text="Go."),
    ]


def test_any_mixture_keeps_its_order(tmp_path):
    path = tmp_path / "she.conllu"
    path.write_text(SHE)
    given = [SHE, "", path, SHE.encode(), io.StringIO(SHE), io.BytesIO(SHE.encode()), SHE_RUNS]
    given += [{"candidates": [SHE]}, [WORDS], *as_sentences(SHE), read_tree(DOG)]
    assert trees(iter(given)) == [SHE_RUNS, None, *[SHE_RUNS] * 8, read_tree(DOG)]


def test_another_type_is_named():
    with pytest.raises(ParsegradeError, match="got int"):
        trees([DOG, 3])


def test_nltk_trees():
    assert trees([nltk.Tree.fromstring(f"( {DOG})")]) == [read_tree(DOG)]
    leaves = [nltk.Tree("-LRB-", ["("]), nltk.Tree("CD", ["1\\/2"]), ("cup", "NN")]
    assert trees(nltk.Tree("NP", leaves))[0].forms == ("(", "1/2", "cup")


def test_a_deep_nltk_tree_is_invalid():
    tree = nltk.Tree("NN", ["a"])
    for _ in range(2000):
        tree = nltk.Tree("NP", [tree])
    assert next(as_sentences(tree)).candidates[0].error.code == "too-many-levels"


def test_stanza_documents():
    words = [SimpleNamespace(**word) for word in WORDS]
    parsed = SimpleNamespace(words=words, text="She runs", constituency=None, to_dict=lambda: WORDS)
    both = SimpleNamespace(words=words, constituency=DOG)
    document = SimpleNamespace(sentences=[parsed, both])
    assert trees(document) == [SHE_RUNS, read_tree(DOG), SHE_RUNS]
    assert next(as_sentences(document)).text == "She runs"
    placed = next(as_sentences([WORDS[0] | {"start_char": 9}, WORDS[1] | {"start_char": 14}]))
    assert (placed.text, placed.start_char) == ("She  runs", 9)


def test_spacy_docs_and_spans():
    require(find_spec("spacy") is not None, "spaCy is not installed")
    from spacy.tokens import Doc
    from spacy.vocab import Vocab

    doc = Doc(
        Vocab(),
        words=["Go", "\n", "Old", "dogs", "bark"],
        heads=[0, 0, 3, 4, 4],
        deps=["ROOT", "dep", "amod", "nsubj", "ROOT"],
        pos=["VERB", "SPACE", "ADJ", "NOUN", "VERB"],
    )
    expected = [
        dependency("Go/VERB/0/ROOT"),
        dependency("Old/ADJ/2/amod dogs/NOUN/3/nsubj bark/VERB/0/ROOT"),
    ]
    assert trees(doc) == trees(doc.sents) == expected
    assert trees(doc[2:4]) == [dependency("Old/ADJ/2/amod dogs/NOUN/0/ROOT")]
    places = [
        (each.doc_id, each.start_char) for each in as_sentences([doc, doc.sents, doc.to_json()])
    ]
    assert places == [(places[0][0], 0), (places[0][0], doc.text.index("Old"))] * 3
    assert len(places[0][0]) == 16
    doc.user_data["doc_id"] = "d7"
    assert {each.doc_id for each in as_sentences([doc, doc.sents])} == {"d7"}


def test_no_library_is_imported():
    code = "import sys, parsegrade.formats.objects; print({'nltk', 'spacy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
