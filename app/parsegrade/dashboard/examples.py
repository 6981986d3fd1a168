"""The parses that Try it offers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Example:
    title: str
    sentence: str
    parses: str


def _conllu(*words: str) -> str:
    rows = (word.split() for word in words)
    return "".join(
        f"{number}\t{form}\t_\t{tag}\t_\t_\t{head}\t{deprel}\t_\t_\n"
        for number, (form, tag, head, deprel) in enumerate(rows, 1)
    )


_CANDIDATES = """\
{"sentences": [{"id": "keys", "candidates": [
  {"source": "first",
   "parse": "(S (NP (PRP She)) (VP (VBD put) (NP (NP (DT the) (NNS keys)) \
(PP (IN in) (NP (PRP$ her) (NN pocket))))) (. .))"},
  {"source": "second",
   "parse": "(S (NP (PRP She)) (VP (VBD put) (NP (DT the) (NNS keys)) \
(PP (IN in) (NP (PRP$ her) (NN pocket)))) (. .))"}
]}]}
"""

EXAMPLES = {
    "dependency": Example(
        "Dependencies, in CoNLL-U",
        "The waiter put a bowl of soup on the table.",
        _conllu(
            "The DET 2 det",
            "waiter NOUN 3 nsubj",
            "put VERB 0 root",
            "a DET 5 det",
            "bowl NOUN 3 obj",
            "of ADP 7 case",
            "soup NOUN 5 nmod",
            "on ADP 10 case",
            "the DET 10 det",
            "table NOUN 7 nmod",
            ". PUNCT 3 punct",
        ),
    ),
    "constituency": Example(
        "Constituents, in brackets",
        "I gave the book to her.",
        """\
(S (NP (PRP I))
   (VP (VBD gave)
       (NP (NP (DT the) (NN book))
           (PP (TO to) (NP (PRP her)))))
   (. .))
""",
    ),
    "candidates": Example(
        "Two candidates, in JSON", "She put the keys in her pocket.", _CANDIDATES
    ),
}
