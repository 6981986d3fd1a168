from hypothesis import given

from parsegrade.formats.brackets import read_tree
from parsegrade.formats.reading import read_candidate
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.attachments import Attachments
from parsegrade.syntax.heads import lexicalise
from parsegrade.syntax.spanning import find_cycle
from parsegrade.syntax.trees import ROOT
from parsegrade.syntax.words import fold, split_words
from tests.strategies import constituency_trees


def test_each_phrase_hangs_from_its_head_word():
    tree = lexicalise(
        read_tree(
            "(S (NP (NP (NNP Ann) (POS 's)) (NN dog)) (VP (MD will) (VP (VB sit) "
            "(PP (IN on) (NP (NNS mats))))) (. .))"
        )
    )
    heads = ["ROOT" if head == ROOT else tree.forms[head] for head in tree.heads]
    assert heads == ["dog", "Ann", "will", "ROOT", "will", "sit", "on", "will"]
    assert tree.deprels[5] == "PP/VP"


@given(constituency_trees())
def test_any_tree_gives_a_dependency_tree(tree):
    heads = lexicalise(tree).heads
    assert heads.count(ROOT) == 1
    assert not find_cycle(heads)


def test_corpus_and_treebank_spell_words_alike():
    text = "\u201cMr. Lee can\u2019t re-use (U.S.) 1,500.25 cafe\u0301s"
    treebank = "`` mr. lee ca n't re - use -LRB- u.s. -RRB- 9,9.9"
    assert list(map(fold, split_words(text)))[:12] == list(map(fold, treebank.split()))
    assert fold("Cafe\u0301") == fold("caf\u00e9")


def test_each_phrase_of_a_batch_has_its_rule():
    parses = "(S (NP (DT The) (NNS dogs)) (VP (VBD barked)) (. .))", "(INTJ (UH Oh))"
    rows = Attachments.of(Arcs.of([read_candidate(parse).tree for parse in parses]))
    assert list(rows.rules) == ["S>NP VP .", "NP>DT NN", "VP>VB", "INTJ>UH"]
