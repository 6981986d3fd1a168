"""Every form gives the tree that was sent, and what is not read is refused by name."""

import json
import random
import re
from pathlib import Path

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats import brackets
from parsegrade.formats.detection import detect
from parsegrade.formats.objects import as_sentences
from parsegrade.formats.registry import FORMATS
from parsegrade.formats.treebanks import read_trees
from parsegrade.syntax.trees import ROOT, ConstituencyTree, Constituent, DependencyTree
from tests.formats.forms import FORMS, SAMPLES, sample
from tests.formats.samples import DOG, SHE, only, outcomes, read

WORDS = ["cook", "Salt", "well-fed", "1,000", "3", "é", "a&b", "'s", '"', ",", "(", "<", "#", "*"]


def random_tree(kind, chance):
    forms = ("Then", *chance.choices(WORDS, k=chance.randint(1, 7)))
    if kind == "constituency":
        return ConstituencyTree(forms, ("NN",) * len(forms), tuple(phrases(0, len(forms), chance)))
    order = chance.sample(range(len(forms)), len(forms))
    heads = {word: chance.choice(order[:at] or [ROOT]) for at, word in enumerate(order)}
    heads = tuple(heads[word] for word in range(len(forms)))
    labels = tuple("root" if h == ROOT else chance.choice(["obj", "nmod:poss"]) for h in heads)
    return DependencyTree(forms, ("NOUN",) * len(forms), heads, labels)


def phrases(start, end, chance, least=1):
    for label in chance.choices(["S", "NP", "VP"], k=chance.randint(least, 2)):
        yield Constituent(label, start, end)
    if end - start > 1:
        middle = chance.randrange(start + 1, end)
        yield from phrases(start, middle, chance, 0)
        yield from phrases(middle, end, chance, 0)


def shape(tree):
    if tree.kind == "constituency":
        return tree
    return tree.forms, tree.heads, tuple(map(str.lower, tree.deprels))


def shapes(sentences):
    return [shape(c.tree) if c.tree else c.error for each in sentences for c in each.candidates]


@pytest.mark.parametrize("form", FORMS)
def test_random_trees_are_read_back(form):
    (format, kind, write), chance = FORMS[form], random.Random(0)
    for _ in range(40):
        trees = [random_tree(kind, chance) for _ in range(chance.randint(1, 3))]
        text = write(trees)
        assert detect(text.splitlines())[0] == format, text
        assert shapes(read(text)) == list(map(shape, trees)), text


@pytest.mark.parametrize("form", FORMS)
def test_a_form_is_read_alike_from_python_as_a_candidate_and_under_its_familys_name(form):
    format, kind, write = FORMS[form]
    expected, one = list(map(shape, SAMPLES[kind])), write(SAMPLES[kind][:1])
    assert shapes(as_sentences(sample(form))) == expected
    assert shapes(read(sample(form).replace("\n", "\r\n").encode("utf-16"))) == expected
    for name in (format, *FORMATS[format].dialect_of):
        assert shapes(read(sample(form), format=name)) == expected
    assert (
        shapes(read({"candidates": [json.loads(one) if format == "json" else one]})) == expected[:1]
    )


def test_every_format_that_is_detected_has_a_form_here_and_every_format_a_row_in_the_docs():
    assert {each[0] for each in FORMS.values()} == {n for n, f in FORMATS.items() if f.starts}
    page = (Path(__file__).parents[2] / "docs/reference/formats.md").read_text()
    rows = dict(re.findall(r"^\| `(\w+)` \| (.+) \|$", page.partition("\n## ")[0], re.MULTILINE))
    assert rows == {name: each.description for name, each in FORMATS.items()}


@pytest.mark.parametrize(
    "fields",
    [
        {"analysis": {"arcs": [[1, 0, "nsubj"]]}},
        {"output": DOG},
        {"y": [2, 0, 2]},
        {"links": [{"dep": "nsubj", "head": 1}]},
        {"depTree": ["a"]},
        {"nested": ["S", ["NP", "It"]]},
    ],
)
def test_a_parse_under_an_unknown_key_is_not_replaced_by_ours(fields):
    [key] = fields
    record = {"text": "It rains."} | fields
    for body in record, {"sentences": [record]}, fields | {"sentences": [{"text": "It rains."}]}:
        with pytest.raises(ParsegradeError, match=f"'{key}' looks like a parse"):
            read(body)
    assert read({"text": "It rains.", "meta": fields})[0].candidates == ()


def test_other_fields_do_not_keep_text_from_being_parsed():
    fields = {"headline": "Rain (Again)", "department": ["a"], "tokens": ["It"], "votes": [4, 0, 9]}
    assert read({"text": "It rains."} | fields)[0].candidates == ()


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("[S [NP It] [VP rains]]", "square brackets"),
        ("It/PRP rains/VBZ now/RB ./.", "tagged words"),
        ("(r / rain-01 :time today)", "AMR"),
        ("(('rains', 'VBZ'), 'nsubj', ('It', 'PRP'))", "tuples"),
        ("<svg width='4'>", "picture"),
        ("It\tit\tPRP\nrains\train\tVBZ", "column of heads"),
        ('<?xml version="1.0"?>\n<corpus><s/></corpus>', "no sentence as CoreNLP"),
        ('<?xml version="1.0"?>\n<!DOCTYPE root [<!ENTITY a "b">]><root>&a;</root>', "DTD"),
        ("{'text': 'It rains.'}", "json.dumps"),
    ],
)
def test_a_refusal_says_what_the_input_looks_like(text, kind):
    with pytest.raises(ParsegradeError, match=kind) as caught:
        read(text)
    assert "`text`" not in caught.value.message


def test_a_python_string_that_looks_like_a_parse_is_not_parsed_as_text():
    [sentence] = as_sentences("[S [NP It] [VP rains]]")
    assert "square brackets" in sentence.candidates[0].error.message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("nsubj(ran-2, I-1)\nconj(ran-2, hid-3)\nnsubj(hid-3, I-1)", "enhanced"),
        ("intj(ran-4, Oh-1)\nnsubj(ran-4, I-3)", "punctuation"),
        ("nsubj(ran-2, I-1)\nprep_to(ran-2, Rome-4)", "collapsed"),
        ("nsubj(ran-2, I-1)\nadvmod(ran-2 fast-3)", "line 2"),
        ("word,head,dep\nso,ran,advmod\nran,ran,ROOT\nso,so,x\nso,ran,y", "several words"),
        ("id,word,head,dep\n1,,2,nsubj\n2,ran,0,root", "word 1 has no form"),
        ('{"words": ["I", "ran"], "heads": [2], "text": "I ran"}', "'heads' has 1 items"),
    ],
)
def test_what_is_no_tree_is_invalid_with_its_cause(text, cause):
    assert cause in only(text).error.message


def test_a_row_with_a_damaged_number_is_not_passed_over_as_a_title():
    rows = ["My table", "#N/A;I;_;PRON;_;_;2;nsubj;_;_", "2;ran;_;VERB;_;_;0;root;_;_"]
    assert outcomes("\n".join([*rows, "1;Oh;_;INTJ;_;_;0;root;_;_"])) == ["I ran", "Oh"]


def test_a_tree_and_its_typed_dependencies_are_one_sentence():
    arcs = "det(dog-2, The-1)\nnsubj(barks-3, dog-2)\nroot(ROOT-0, barks-3)"
    sentences = read(f"(ROOT {DOG})\n\n{arcs}\n\nSENTENCE_SKIPPED_OR_UNPARSABLE\n" * 2)
    assert [len(each.candidates) for each in sentences] == [2, 1, 2, 1]
    assert sentences[0].candidates[1].tree.xpos == ("DT", "NN", "VBZ")
    assert [each.code for each in sentences[0].warnings] == ["punctuation-left-out"]


def test_stanzas_comment_is_a_candidate_and_leaves_a_treebank_readable(tmp_path):
    text = f"# constituency = (S (PRP She) (VBZ runs))\n{SHE}"
    assert [each.kind for each in read(text)[0].candidates] == ["dependency", "constituency"]
    (tmp_path / "gold").write_text(text)
    assert [each.kind for each in read_trees(tmp_path / "gold")] == ["dependency"]


def test_only_a_root_may_head_itself():
    assert outcomes(
        SHE.replace("0\troot", "2\tROOT") + "\n" + SHE.replace("0\troot", "2\tobj")
    ) == [
        "She runs",
        "cycle",
    ]


def test_contractions_are_no_words_and_a_score_may_be_a_string():
    row = {"tokens": ["Au", "A", "le", "port"], "upos": [13, 2, 8, 0]}
    row |= {"head": ["None", "3", "3", "0"], "deprel": ["_", "case", "det", "root"]}
    assert outcomes(row) == ["A le port"]
    assert only({"candidates": [{"parse": DOG, "score": "-4.5"}]}).score == -4.5


def test_a_plus_that_joins_one_words_tags_is_kept():
    assert brackets.read_tree("(NP (NNG+JKS 개가))").tags == ("NNG+JKS",)


def test_a_notation_does_not_change_the_grade(assessor):
    plain = brackets.write_tree(SAMPLES["constituency"][0])
    untagged = re.sub(r"\([^\s()]+ ([^\s()]+)\)", r"(XX \1)", plain)
    added = plain.replace("(JJ new) (NN cook)", "(@NP (JJ new) (NN cook))")
    graded = [each.candidates[0] for each in assessor.assess([plain, untagged, added])]
    assert [(each.grade, each.findings) for each in graded] == [(graded[0].grade, [])] * 3
