import json

import pytest

from parsegrade.errors import ParsegradeError
from parsegrade.formats.reading import read_candidate
from tests.formats.samples import CAFE, CAT, DOG, SHE, only, outcomes, read
from tests.trees import dependency

SHE_RUNS = dependency("She/PRON/2/nsubj runs/VERB/0/root")
STANZA = [
    {"id": 1, "text": "She", "upos": "PRON", "head": 2, "deprel": "nsubj"},
    {"id": 2, "text": "runs", "upos": "VERB", "xpos": "VBZ", "head": 0, "deprel": "root"},
]
CORENLP = {
    "index": 0,
    "parse": "(ROOT\n  (S (NP (PRP She)) (VP (VBZ runs))))",
    "basicDependencies": [
        {"dep": "ROOT", "governor": 0, "dependent": 2},
        {"dep": "nsubj", "governor": 2, "dependent": 1},
    ],
    "tokens": [
        {"index": 1, "word": "She", "pos": "PRP"},
        {"index": 2, "word": "runs", "pos": "VBZ"},
    ],
}


def spacy_doc(*tokens, starts=(0,)):
    """From (form, head, dep), with a space after each."""
    text, made = "", []
    for number, (form, head, dep) in enumerate(tokens):
        span = {"start": len(text), "end": len(text) + len(form)}
        made.append({"id": number, **span, "pos": "X", "tag": "XX", "dep": dep, "head": head})
        text += form + " "
    offsets = [made[start]["start"] for start in starts]
    sents = [
        {"start": a, "end": b} for a, b in zip(offsets, [*offsets[1:], len(text)], strict=True)
    ]
    return {"text": text, "sents": sents, "tokens": made}


TWO_SENTENCES = spacy_doc(("Go", 0, "ROOT"), ("🐕", 2, "nsubj"), ("runs", 2, "ROOT"), starts=(0, 1))


def test_a_request():
    candidates = [DOG, {"parse": SHE, "source": "udpipe", "score": -8}, {"parse": [STANZA]}]
    body = {"sentences": [{"id": "q1", "text": "Hm", "candidates": candidates}, {"text": "Go."}]}
    first, second = read(body, source="mine")
    assert (first.id, first.text, second.text, second.candidates) == ("q1", "Hm", "Go.", ())
    assert [(c.kind, c.source, c.score) for c in first.candidates] == [
        ("constituency", "mine", None),
        ("dependency", "udpipe", -8.0),
        ("dependency", "mine", None),
    ]
    assert first.candidates[0].parse == DOG


@pytest.mark.parametrize(
    ("candidate", "code"),
    [
        ("", "empty-parse"),
        ("The dog barks.", "unknown-format"),
        (DOG[:-1], "unbalanced-brackets"),
        ("(NP (NN \ud800))", "bad-character"),
        (7, "bad-field"),
        (None, "bad-field"),
        ({"source": "x"}, "bad-field"),
        ({"parse": DOG, "score": "high"}, "bad-field"),
        ({"parse": DOG, "source": []}, "bad-field"),
        ({"parse": {"text": "a", "tokens": [{}]}}, "bad-field"),
        ({"parse": {"result": ""}}, "bad-field"),
    ],
)
def test_a_bad_candidate_never_fails_its_neighbours(candidate, code):
    body = {"sentences": [{"candidates": [candidate, CAT]}]}
    assert outcomes(body) == [code, "A café closed ."]
    assert read(body)[0].candidates[0].error.message.startswith("sentences[0], candidate 1: ")


@pytest.mark.parametrize("score", ["NaN", "-Infinity", "-1e999", "-" + "9" * 400])
def test_a_score_is_finite_or_absent(score):
    candidate = only(f'{{"candidates": [{{"parse": "{DOG}", "score": {score}}}]}}')
    assert (candidate.score, candidate.error) == (None, None)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"sentences": []}, "no sentences"),
        ({"sentences": "x"}, "sentences must be a list, got a string"),
        ({"sentences": [{"text": "a"}, 3]}, r"sentences\[1\] must be an object"),
        ({"sentences": [{"id": "a", "candidates": []}]}, "needs `candidates` or `text`"),
        ({"sentences": [{"text": " "}]}, "needs `candidates` or `text`"),
        ({"sentences": [{"candidates": DOG}]}, "`candidates` must be a list"),
        ({"sentences": [{"id": [], "text": "a"}]}, "`id` must be a string"),
        ({"sentences": [{"text": "a", "candidate": [DOG]}]}, "'candidate' looks like a parse"),
        ({"sentence": []}, "its keys: 'sentence'"),
        (
            '{"sentences": [\n  {"text": "a"}\n  {"text": "b"}]}',
            "line 3, column 3: this is not JSON",
        ),
        ('{"sentences": [{"text": "a"}', "line 1, column 29"),
        ('{"id": ' + "9" * 5000 + "}", "number is too long"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(body, message):
    with pytest.raises(ParsegradeError, match=message):
        read(body)


def test_nul_and_lone_surrogates_never_reach_a_sentence():
    bad, shown = "a\0\udc00", "a\ufffd\ufffd"
    (sentence,) = read({"id": bad, "text": bad, "candidates": [{"parse": bad, "source": bad}]})
    (candidate,) = sentence.candidates
    assert [sentence.id, sentence.text, candidate.source, candidate.parse] == [shown] * 4


def test_json_lines_ignore_unknown_keys_and_survive_broken_lines():
    line = json.dumps({"id": 7, "gold": CAT, "candidates": [{"parse": DOG, "score": None}]})
    text = "\n".join([line[:30], line, '{"id": 8}', "oops", line])
    dog = "The dog barks ."
    assert outcomes(text) == ["bad-json", dog, "bad-field", "bad-json", dog]
    assert read(text)[1].id == "7"
    assert read(text)[3].candidates[0].error.message.startswith("line 4, column 1")


def test_a_first_line_that_is_cut_short_spoils_only_itself():
    line = json.dumps({"id": 7, "candidates": [DOG]})
    for end in range(2, len(line)):
        assert outcomes(f"{line[:end]}\n{line}\n") == ["bad-json", "The dog barks ."]


def test_values_may_be_listed_or_follow_one_another():
    value = {"candidates": [DOG]}
    assert len(read([value, value])) == 2
    assert len(read(f"[\n{json.dumps(value)}\n]")) == 1
    assert len(read(json.dumps(value, indent=2) * 3)) == 3


def test_spacy_ids_run_across_the_document():
    first, second = read(TWO_SENTENCES)
    assert (first.text, first.candidates[0].tree) == ("Go", dependency("Go/X/0/ROOT"))
    assert second.candidates[0].tree == dependency("🐕/X/2/nsubj runs/X/0/ROOT")


def test_spacy_white_space_is_dropped_and_its_dependents_move_up():
    doc = spacy_doc(("a", 1, "det"), ("\n", 2, "dep"), ("b", 2, "ROOT"), ("c", 1, "amod"))
    assert only(doc).tree == dependency("a/X/2/det b/X/0/ROOT c/X/2/amod")


def test_spacy_white_space_as_a_root_or_a_whole_sentence():
    tokens = (" ", 0, "ROOT"), ("a", 0, "dep"), ("b", 0, "punct"), ("\n", 3, "ROOT")
    assert only(spacy_doc(*tokens, starts=(0, 3))).tree == dependency("a/X/0/ROOT b/X/1/punct")


def test_spacy_faults():
    assert outcomes(spacy_doc(("a", 9, "dep"))) == ["bad-head"]
    assert outcomes({"text": "a", "tokens": [{"id": 0, "start": 0, "end": 1}]}) == ["empty-parse"]


@pytest.mark.parametrize("text", ["Go", "Stop 🐕 runs", "Go 🐕 runs off"])
def test_spacy_text_that_was_edited_is_refused(text):
    with pytest.raises(ParsegradeError, match="`text`"):
        read(TWO_SENTENCES | {"text": text})


def test_a_parse_that_its_parser_split_has_several_roots():
    candidate = read_candidate(TWO_SENTENCES)
    assert candidate.tree == dependency("Go/X/0/ROOT 🐕/X/3/nsubj runs/X/0/ROOT")
    assert read_candidate(candidate.parse).tree == candidate.tree


def test_stanza_documents_and_sentences():
    assert [each.candidates[0].tree for each in read([STANZA, STANZA])] == [SHE_RUNS] * 2
    assert only(STANZA).tree == SHE_RUNS


def test_stanza_ranges_and_empty_nodes():
    words = [{"id": [1, 2], "text": "Sheruns"}, STANZA[0], {"id": [1, 1], "text": "is"}, STANZA[1]]
    candidate = only([words])
    assert candidate.tree == SHE_RUNS
    assert [row.split("\t")[0] for row in candidate.parse.split("\n")] == ["1-2", "1", "1.1", "2"]


def test_old_stanza_has_string_ids():
    words = [{"id": "1-2", "text": "x"}, *({**each, "id": str(each["id"])} for each in STANZA)]
    assert only([words]).tree == SHE_RUNS


def test_a_bad_stanza_sentence_is_named():
    sentences = read([[{"id": 1, "text": "a"}], [{"text": "a"}], STANZA])
    first, second, third = (sentence.candidates[0] for sentence in sentences)
    assert "sentence 1: word 1 ('a') has HEAD '_'" in first.error.message
    assert "sentence 2: read as Stanza's `to_dict()`, but words[0].id is" in second.error.message
    assert third.tree == SHE_RUNS
    assert outcomes([[{"id": 1, "head": 0}]]) == ["missing-word"]


def test_corenlp_gives_a_candidate_of_each_kind_that_it_has():
    without_parse = {key: value for key, value in CORENLP.items() if key != "parse"}
    both, one = read({"sentences": [CORENLP, without_parse]})
    assert [candidate.kind for candidate in both.candidates] == ["constituency", "dependency"]
    assert [c.tree for c in one.candidates] == [dependency("She/_/2/nsubj runs/_/0/root")]
    assert one.candidates[0].tree.xpos == ("PRP", "VBZ")


def test_corenlp_with_no_parser():
    assert outcomes({"sentences": [{"index": 0, "tokens": CORENLP["tokens"]}]}) == ["empty-parse"]


def test_a_sentence_with_a_bare_parse_does_not_hide_the_others():
    body = {"sentences": [{"id": "a", "parse": SHE}, {"id": "b", "candidates": [CAT]}]}
    assert outcomes(body) == ["She runs", "A café closed ."]
    assert [sentence.id for sentence in read(body)] == ["a", "b"]


def test_udpipe_rest():
    reply = {"model": "english", "acknowledgements": ["x"], "result": f"{SHE}\n{CAFE}\n"}
    assert outcomes(reply) == ["She runs", "Cafés close"]
