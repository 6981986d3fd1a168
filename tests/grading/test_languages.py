"""`ud-multi` as it ships, with its real encoder."""

import random
from dataclasses import replace

import pytest
from tokenizers import Tokenizer

from parsegrade import Assessor, Options
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.catalogue import find_bundle
from parsegrade.grading.language import Languages
from parsegrade.grading.manifest import Manifest
from parsegrade.networks.pretrained.checkpoint import TOKENIZER
from parsegrade.networks.pretrained.pieces import PieceTokenizer
from parsegrade.networks.pretrained.source import locate
from tests.cli.test_train import succeed
from tests.grading.samples import RIGHT_PHRASES, conllu, grade
from tests.needs import downloaded
from tests.training.toy import write
from tests.trees import dependency

pytestmark = pytest.mark.xdist_group("multi")

# Each has a word whose arc is left open, with the right arc and a wrong one.
SENTENCES = {
    "de": (
        "Der/DET/2/det Hund/NOUN/3/nsubj jagt/VERB/0/root die/DET/6/det kleine/ADJ/{} "
        "Katze/NOUN/3/obj ./PUNCT/3/punct",
        "6/amod",
        "2/amod",
    ),
    "ja": (
        "猫/NOUN/5/nsubj が/ADP/1/case 魚/NOUN/{} を/ADP/3/case 食べ/VERB/0/root た/AUX/5/aux "
        "。/PUNCT/5/punct",
        "5/obj",
        "1/nmod",
    ),
    "fa": (
        "من/PRON/5/nsubj کتاب/NOUN/5/obj جدید/ADJ/{} را/ADP/2/case خواندم/VERB/0/root "
        "./PUNCT/5/punct",
        "2/amod",
        "1/amod",
    ),
}
POLISH = (
    "{}/ADJ/2/amod {}/NOUN/3/nsubj {}/VERB/0/root wczoraj/ADV/3/advmod w/ADP/7/case "
    "dużym/ADJ/7/amod mieście/NOUN/3/obl ./PUNCT/3/punct"
)


@pytest.fixture(scope="module")
def multi(tmp_path_factory):
    with downloaded("ud-multi", tmp_path_factory.mktemp("cache")) as assessor:
        yield assessor


def misattached(tree, word=0, head=6):
    return replace(tree, heads=(*tree.heads[:word], head, *tree.heads[word + 1 :]))


def test_it_is_small():
    files = [path for path in find_bundle("ud-multi").rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in files) < 20_000_000


@pytest.mark.parametrize("language", SENTENCES)
def test_a_mistake_is_found_and_mended_with_no_language_named(multi, language):
    text, *arcs = SENTENCES[language]
    right, wrong = (conllu(text.format(arc)) for arc in arcs)
    (result,) = multi.assess([{"candidates": [wrong, right]}], Options(repair=True))
    assert (result.best, result.candidates[1].verdict) == (1, "accept")
    assert read_candidate(result.candidates[0].repaired.parse).tree == read_candidate(right).tree
    assert set(result.missing_signals) == {"semantic", "affinity"}
    assert result.candidates[1].scores.semantic is None


def test_multiword_tokens_spaces_and_rare_subtypes_pass(multi):
    rows = """1 Il _ PRON _ _ 2 nsubj _ _|2 parle _ VERB _ _ 0 root _ _|3-4 aux _ _ _ _ _ _ _ _|
    3 à _ ADP _ _ 6 case _ _|4 les _ DET _ _ 6 det:def _ _|5 10~000 _ NUM _ _ 6 nummod _ _|
    6 habitants _ NOUN _ _ 2 obl:comp _ _|7 . _ PUNCT _ _ 2 punct _ _"""
    parse = "\n".join("\t".join(row.split()) for row in rows.split("|")).replace("~", " ")
    graded = grade(multi, parse)
    assert (graded.verdict, graded.findings, graded.words[4].form) == ("accept", [], "10 000")


def test_what_is_not_ud_gets_a_message_and_no_grade(multi):
    tiger = conllu("Der/DET/2/nk Hund/NOUN/3/sb jagt/VERB/0/ROOT Katzen/NOUN/3/oa")
    for parse, cause in ((tiger, "TIGER"), (RIGHT_PHRASES, "send UD dependencies")):
        graded = grade(multi, parse)
        assert (graded.verdict, graded.grade) == ("invalid", None)
        assert cause in graded.error.message
    (unspaced,) = multi.assess([{"text": "我们昨天去了图书馆。"}])
    assert "no spaces" in unspaced.candidates[0].error.message


def test_our_unigram_model_splits_words_as_the_library_does(multi):
    path = locate(multi.bundle.manifest.encoder["name"]) / TOKENIZER
    ours, theirs = PieceTokenizer(path), Tokenizer.from_file(str(path))
    for word in ("Katzenfutter", "読んだ", "خواندم", "10 000", "\ufb01n", "a\U00013000\U00013001b"):
        found = theirs.encode(f" {word}", add_special_tokens=False)
        pieces = zip(found.ids, found.tokens, strict=True)
        assert ours.word(word) == [number for number, piece in pieces if piece != "\u2581"]


def test_the_english_model_names_the_one_to_use(assessor):
    text = "wir/X/2/nsubj haben/X/0/root gestern/X/2/obl keine/X/5/det bücher/X/2/obj"
    assert "`ud-multi`" in grade(assessor, conllu(text)).warnings[0].message


def test_an_unseen_language_is_held_back_where_the_networks_are_unsure(multi):
    """This is Quechua, of which the encoder has read next to nothing."""
    text = """Qayna/ADJ/2/amod p'unchaw/NOUN/7/obl ñuqayku/PRON/7/nsubj hatun/ADJ/7/amod
    llaqtaman/NOUN/7/obl wawqiykuwan/NOUN/7/obl rirqayku/VERB/0/root"""
    graded = grade(multi, conllu(text), Options(repair=True))
    assert [warning.code for warning in graded.warnings] == ["unseen-language"]
    assert (graded.verdict, graded.findings, graded.repaired) == ("review", [], None)


def test_an_unseen_language_warns_until_calibration_bears_it_out(multi, tmp_path):
    golds = [
        dependency(POLISH.format(adjective, noun, verb))
        for adjective in ("Młody", "Stary", "Zmęczony", "Wysoki")
        for noun in ("nauczyciel", "żołnierz", "człowiek", "chłopiec")
        for verb in ("pracował", "śpiewał", "mieszkał")
    ]
    wrong = write(tmp_path / "wrong.conllu", [misattached(golds[0])]).read_text()
    before = grade(multi, wrong, Options(repair=True))
    assert [warning.code for warning in before.warnings] == ["unseen-language"]
    assert before.findings[0].suggestion.head == 2

    chance = random.Random(0)
    parses = [chance.choice([t, misattached(t), misattached(t, 5, 1)]) for t in golds]
    write(tmp_path / "run.gold.conllu", golds)
    run = write(tmp_path / "run.pred.conllu", parses)
    succeed("calibrate", run, "--model", "ud-multi", "--out", tmp_path / "polish")
    assert "pl" in Manifest.read(tmp_path / "polish").languages
    after = grade(Assessor(tmp_path / "polish"), wrong)
    assert (after.warnings, after.findings[0].suggestion.head) == ([], 2)


@pytest.mark.parametrize("forms", [("OK",), ("12", ":", "30"), ("Berlin",), ("\ud800", "?")])
def test_too_little_text_gets_the_benefit_of_the_doubt(forms):
    assert Languages(["de", "en"]).unseen(forms) is None
