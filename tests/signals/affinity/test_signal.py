import re
from dataclasses import replace

import numpy as np
import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.signals.affinity import model
from parsegrade.signals.affinity.queries import PARAPHRASES
from parsegrade.signals.affinity.signal import Affinity
from parsegrade.signals.protocol import TreeBatch
from parsegrade.syntax.arcs import Arcs
from parsegrade.syntax.trees import KINDS, ROOT
from parsegrade.training.affinity import fit_affinity
from tests.signals.affinity.language import cases, parse, phrase_row
from tests.trees import dependency

UNSEEN = list(cases(slice(15, None)))
each_kind = pytest.mark.parametrize("kind", KINDS)


class Scaled:
    """The counts of a corpus that repeats another."""

    def __init__(self, counts, times):
        self.counts, self.times, self.total, self.calls = counts, times, counts.total * times, []

    def lookup(self, keys):
        self.calls.append(keys.size)
        return self.counts.lookup(keys) * np.float32(self.times)


def batch(kind, right=True):
    return Arcs.of([parse(kind, *words, on_verb == right) for *words, on_verb in UNSEEN])


def table(affinity, arcs, counts):
    return np.column_stack(list(affinity.score(TreeBatch(arcs, counts)).features.values()))


@each_kind
def test_counts_decide_attachments_of_words_that_the_treebank_lacks(affinity, counts, kind):
    right, wrong = (
        affinity.score(TreeBatch(batch(kind, side), counts)).features for side in (True, False)
    )
    phrases = slice(phrase_row(kind), None, 6)
    assert (right["margin"][phrases] > 0).all()
    assert (wrong["margin"][phrases] < 0).all()
    for name in ("affinity", "paraphrase", "total"):
        assert ((right[name] - wrong[name]).reshape(-1, 6).sum(axis=1) > 0).all()


def test_the_pronoun_paraphrase_is_mined(affinity):
    templates = affinity.models["dependency"].templates
    tags = templates.vocabulary.tag_numbers
    class_ = templates.classes[tags["VERB"], tags["ADP"], 1, 1]
    mined = zip(templates.contexts[class_], templates.positions[class_], strict=True)
    assert ("1 c 2", "it") in {(PARAPHRASES[p], templates.context_words[c]) for c, p in mined}


@each_kind
def test_evidence_quotes_the_counts_against_a_wrong_attachment_only(affinity, counts, kind):
    arcs = Arcs.of([parse(kind, "verbp", "nounq", "with", on_verb) for on_verb in (True, False)])
    scores = affinity.score(TreeBatch(arcs, counts))
    rows, noun = range(len(arcs)), arcs.words.index("nounq")
    told = {
        (row, head): said for row in rows for head in rows if (said := scores.evidence(row, head))
    }
    assert list(told) == [(phrase_row(kind), noun)]
    assert re.search(r"the corpus has '[^']*nounq[^']*' 30 times", told[phrase_row(kind), noun][0])


@each_kind
def test_a_row_does_not_depend_on_its_batch(affinity, counts, kind):
    arcs = batch(kind)
    alone = np.vstack([table(affinity, Arcs.of([tree]), counts) for tree in arcs.trees])
    assert np.array_equal(table(affinity, arcs, counts), alone)


def test_a_batch_takes_one_look_up_and_equal_pairs_share_it(affinity, counts):
    tree, spy = parse("dependency", *UNSEEN[0]), Scaled(counts, 1)
    for copies in (1, 20):
        affinity.score(TreeBatch(Arcs.of([tree] * copies), spy)).evidence(4, 2)
    assert spy.calls == [spy.calls[0]] * 2


def test_a_larger_corpus_is_scaled_to_the_one_of_training(affinity, counts):
    arcs = batch("dependency")
    assert np.array_equal(
        table(affinity, arcs, Scaled(counts, 1024)), table(affinity, arcs, counts)
    )


@each_kind
def test_pair_scores_are_the_totals_that_the_pairs_would_have(affinity, counts, kind):
    right, wrong = batch(kind), batch(kind, right=False)
    scores = affinity.pair_scores(right, counts, np.arange(len(right)), wrong.heads)
    assert np.allclose(scores, affinity.score(TreeBatch(wrong, counts)).features["total"])
    assert not scores[wrong.heads == ROOT].any()


def test_a_parse_with_no_tags_gets_each_words_usual_one(affinity, counts):
    tree = parse("dependency", "verba", "nounb", "with", True)
    untagged = replace(tree, tags=("_",) * len(tree))
    assert np.array_equal(*(table(affinity, Arcs.of([t]), counts) for t in (tree, untagged)))


@pytest.mark.parametrize(
    "text", ["Hi/INTJ/0/root", "!/PUNCT/0/root ?/PUNCT/1/punct", "a/X/0/root \ud800/X/0/root"]
)
def test_a_tree_with_nothing_to_count_scores_zero(affinity, counts, text):
    arcs = Arcs.of([dependency(text)])
    assert not table(affinity, arcs, counts).any()
    assert affinity.score(TreeBatch(arcs, counts)).evidence(0, 1) == []


def test_a_treebank_with_no_pairs_is_refused(counts):
    with pytest.raises(ParsegradeError, match="no attachments"):
        fit_affinity([dependency("Hi/INTJ/0/root")], counts)


@each_kind
def test_a_saved_model_scores_the_same(affinity, counts, tmp_path, kind):
    affinity.save(tmp_path)
    arcs = batch(kind)
    assert np.allclose(table(Affinity.load(tmp_path), arcs, counts), table(affinity, arcs, counts))


def test_a_newer_or_damaged_model_is_refused(affinity, tmp_path, monkeypatch):
    affinity.save(tmp_path)
    monkeypatch.setattr(model, "FORMAT", 0)
    with pytest.raises(ParsegradeError, match="has format 1"):
        Affinity.load(tmp_path)
    (tmp_path / "dependency.npz").write_bytes(b"PK\3\4 cut short")
    with pytest.raises(ParsegradeError, match=r"dependency\.npz"):
        Affinity.load(tmp_path)
