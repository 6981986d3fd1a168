"""Small inputs, and short ways to read them."""

import json

from parsegrade.formats.reading import read_bytes

DOG = "(S (NP (DT The) (NN dog)) (VP (VBZ barks)) (. .))"
CAT = "(S (NP (DT A) (NN café)) (VP (VBD closed)) (. .))"


def rows(*lines):
    """CoNLL from rows written with ` | ` for a tab."""
    return "\n".join(line.replace(" | ", "\t") for line in lines) + "\n"


def word(number, form, head, deprel="dep", upos="X"):
    return f"{number}\t{form}\t_\t{upos}\t_\t_\t{head}\t{deprel}\t_\t_"


SHE = rows(word(1, "She", 2, "nsubj", "PRON"), word(2, "runs", 0, "root", "VERB"))
CAFE = rows(word(1, "Cafés", 2, "nsubj", "NOUN"), word(2, "close", 0, "root", "VERB"))


def read(given, **options):
    if not isinstance(given, str | bytes):
        given = json.dumps(given)
    return list(read_bytes(given if isinstance(given, bytes) else given.encode(), **options))


def only(given, **options):
    """The one candidate of the one sentence."""
    (sentence,) = read(given, **options)
    (candidate,) = sentence.candidates
    return candidate


def outcomes(given, **options):
    """Each candidate's words, or else its error's code."""
    return [
        " ".join(candidate.tree.forms) if candidate.tree else candidate.error.code
        for sentence in read(given, **options)
        for candidate in sentence.candidates
    ]
