import gzip

import pytest

from parsegrade.counts.keys import phrase_keys
from parsegrade.signals.semantic.extractions import Extractions
from parsegrade.signals.semantic.interpreter import interpret
from parsegrade.training.relations import extract_relations, hyponyms_in, sentences_in
from tests.trees import dependency


def test_paragraphs_are_split_into_the_sentences_worth_parsing():
    paragraph = (
        "Dr. J. Lee can't come to town. No. Is it far away? 1 | 2 | 3 | 4. " + "word " * 60 + "."
    )
    found = [" ".join(words) for words in sentences_in([paragraph, ""])]
    assert found == ["Dr. J . Lee ca n't come to town .", "Is it far away ?"]


@pytest.mark.parametrize(
    "tree",
    [
        "metals/NOUN/0/root such/ADJ/4/case as/ADP/2/fixed tin/NOUN/1/nmod",
        "metals/NOUN/0/root including/VERB/3/case tin/NOUN/1/nmod",
        "tin/NOUN/0/root and/CCONJ/4/cc other/ADJ/4/amod metals/NOUN/1/conj",
        "Tin/NOUN/4/nsubj is/AUX/4/cop a/DET/4/det metal/NOUN/0/root",
    ],
)
def test_hyponym_patterns(tree):
    assert list(hyponyms_in(interpret(dependency(tree)))) == [("metal", "tin")]


def test_a_corpus_becomes_a_table_of_triples(tmp_path):
    tree = dependency("Cats/NOUN/2/nsubj chase/VERB/0/root rats/NOUN/2/obj ./PUNCT/2/punct")
    (tmp_path / "text.gz").write_bytes(gzip.compress(b"Cats chase rats. Cats chase rats.\n" * 3))
    extract_relations([tmp_path / "text.gz"], lambda batch: [tree] * len(batch), tmp_path / "out")
    triples = Extractions.load(tmp_path / "out").triples
    assert triples.total == 24
    assert triples.lookup(phrase_keys("cat", "to chas", "rat")) == 6
    assert triples.lookup(phrase_keys("rat", "to chas", "cat")) == 0


def test_an_empty_corpus_becomes_an_empty_table(tmp_path):
    extractions = extract_relations([], lambda batch: [], tmp_path)
    assert (len(extractions.triples), extractions.hyponyms) == (0, {})
